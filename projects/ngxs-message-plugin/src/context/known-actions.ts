import { assertInInjectionContext, inject } from '@angular/core';
import { define, type PlainAction, SyncError } from '../../core';
import { isLifecycleAction, Ngxs, typeOf, typeOfClass } from '../ngxs';
import { KNOWN_ACTIONS } from './tokens';

/** A peer can make up any number of types. */
const MAX_STAND_INS = 1000;

/** Rebuilds the actions that come from another window, with the own fields that they had there. */
export class KnownActions {
  private readonly prototypes = new Map<string, object>();
  private readonly standIns = new Map<string, object>();

  constructor() {
    this.learn();
    inject(Ngxs).handlers.onAdded(() => {
      if (isInInjectionContext()) this.learn();
    });
  }

  /** Throws a `SyncError` for what no child of ours would send. */
  restore({ type, fields }: PlainAction): object {
    const prototype =
      this.prototypes.get(type) ??
      (fields['type'] === type ? Object.prototype : this.standIn(type));
    const action = Object.create(prototype) as object;
    for (const key of Object.keys(fields)) define(action, key, fields[key]);
    // NGXS reads `constructor.type` first, so a field of that name could pass for another action.
    if (isLifecycleAction(type) || typeOf(action) !== type) {
      throw new SyncError('forbidden', `A child may not send this as "${type}".`);
    }
    return action;
  }

  /** Adds the classes that the current injector provides, which may be a lazy feature's. */
  private learn(): void {
    for (const entry of [inject(KNOWN_ACTIONS, { optional: true }) ?? []].flat(3)) {
      this.prototypes.set(typeOfClass(entry), entry.prototype as object);
    }
  }

  /** Stands for a class that is not known here. It adds nothing that `patchState(action)` would copy. */
  private standIn(type: string): object {
    const known = this.standIns.get(type);
    if (known) return known;
    const { prototype } = Object.assign(class ForwardedAction {}, { type });
    define(prototype, 'type', type, false);
    if (this.standIns.size < MAX_STAND_INS) this.standIns.set(type, prototype);
    return prototype;
  }
}

function isInInjectionContext(): boolean {
  try {
    assertInInjectionContext(isInInjectionContext);
    return true;
  } catch {
    return false;
  }
}
