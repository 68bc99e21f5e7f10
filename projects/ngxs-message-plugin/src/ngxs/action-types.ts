import { type ActionDef, getActionTypeFromInstance, InitState, UpdateState } from '@ngxs/store';
import { SyncError } from '../../core';

/** An action class, an action type, or a pattern of types. */
export type ActionMatcher = ActionDef | string | RegExp;

type ActionClass = (new () => object) & { readonly type?: unknown; readonly prototype: object };

export function typeOf(action: unknown): string {
  return getActionTypeFromInstance(action) ?? '';
}

/** NGXS dispatches these about its own store, so they mean nothing to another. */
export function isLifecycleAction(type: string): boolean {
  return type === InitState.type || type === UpdateState.type;
}

export function typeOfClass(entry: unknown): string {
  let type: unknown;
  try {
    const Class = entry as ActionClass;
    type = Class.type ?? Reflect.get(Class.prototype, 'type') ?? Reflect.get(new Class(), 'type');
  } catch {
    // It is no class, or its constructor needs arguments.
  }
  if (typeof type === 'string') return type;
  const name = typeof entry === 'function' ? entry.name : String(entry);
  throw new SyncError('config', `The action ${name} must be a class with a static "type".`);
}

export function matcherOf(matchers: readonly ActionMatcher[] = []): (type: string) => boolean {
  const tests = matchers.map((one) => (typeof one === 'function' ? typeOfClass(one) : one));
  return (type) =>
    tests.some((test) => (typeof test === 'string' ? test === type : type.search(test) >= 0));
}
