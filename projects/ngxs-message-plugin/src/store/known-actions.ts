import { inject, Injectable } from '@angular/core';
import { getActionTypeFromInstance } from '@ngxs/store';
import { define, type Dictionary, type PlainAction, SyncError } from '../../core';
import { KNOWN_ACTIONS } from '../tokens';
import { isLifecycleAction, typeOfClass } from './action-types';

/** Rebuilds the actions that come from another context. */
@Injectable()
export class KnownActions {
  private readonly prototypes = new Map<string, object>();

  constructor() {
    this.learn();
  }

  /** Adds the classes that the current injector provides, which may be a lazy feature's. */
  learn(): void {
    for (const entry of [inject(KNOWN_ACTIONS, { optional: true }) ?? []].flat(3)) {
      this.prototypes.set(typeOfClass(entry), entry.prototype as object);
    }
  }

  /** Throws a `SyncError` for what no child of ours would send. */
  restore({ type, fields }: PlainAction): object {
    const action = this.blank(type, fields);
    for (const key of Object.keys(fields)) define(action, key, fields[key]);
    // NGXS reads `constructor.type` first, so a field of that name could pass for another action.
    if (isLifecycleAction(type) || getActionTypeFromInstance(action) !== type) {
      throw new SyncError('forbidden', `A child may not send this as "${type}".`);
    }
    return action;
  }

  private blank(type: string, fields: Dictionary): object {
    const prototype = this.prototypes.get(type);
    if (prototype) return Object.create(prototype) as object;
    // A class with a static type is free to use `type` for its payload.
    const isPayload = 'type' in fields && fields['type'] !== type;
    return isPayload ? (Object.create({ constructor: { type } }) as object) : { type };
  }
}
