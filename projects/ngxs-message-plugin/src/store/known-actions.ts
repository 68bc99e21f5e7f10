import { inject, Injectable } from '@angular/core';
import { getActionTypeFromInstance, InitState, UpdateState } from '@ngxs/store';
import { define, type Dictionary, type PlainAction, SyncError } from '../../core';
import { KNOWN_ACTIONS } from '../tokens';

type ActionClass = (new () => object) & { readonly type?: unknown; readonly prototype: object };

/** NGXS dispatches these about its own store, so they mean nothing to another. */
export function isLifecycleAction(type: string): boolean {
  return type === InitState.type || type === UpdateState.type;
}

/** Rebuilds the actions that children forward. */
@Injectable()
export class KnownActions {
  private readonly prototypes = new Map<string, object>();

  constructor() {
    for (const entry of [inject(KNOWN_ACTIONS, { optional: true }) ?? []].flat(3)) {
      this.prototypes.set(typeOf(entry), (entry as ActionClass).prototype);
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

function typeOf(entry: unknown): string {
  let type: unknown;
  try {
    const Class = entry as ActionClass;
    type = Class.type ?? Reflect.get(Class.prototype, 'type') ?? Reflect.get(new Class(), 'type');
  } catch {
    // It is no class, or its constructor needs arguments.
  }
  if (typeof type === 'string') return type;
  const name = typeof entry === 'function' ? entry.name : String(entry);
  throw new SyncError('config', `The known action ${name} must be a class with a static "type".`);
}
