import type { ActionContext, StateContext, Store } from '@ngxs/store';
import type { Observable } from 'rxjs';
import { isObject, type State, SyncError } from '../../core';
import type { Handler } from './store-rules';

/** Arguments that a later NGXS may add. Each wrapper passes them on as they are. */
export type Extra = unknown[];

export type Plugin = (
  state: State,
  action: object,
  next: (state: State, action: object) => Observable<unknown>,
) => Observable<unknown>;

export type HandlerBody = (
  context: StateContext<unknown>,
  action: object,
  ...extra: Extra
) => unknown;

/** The private parts of NGXS that this folder uses. */
export interface Internals {
  readonly stream: {
    next: (state: State, ...extra: Extra) => void;
    getValue: () => State | undefined;
  };
  readonly operations: {
    setStateToTheCurrentWithNew: (added: { defaults: State }, ...extra: Extra) => void;
  };
  readonly dispatcher: {
    _pluginManager: { readonly plugins: Plugin[] };
    readonly _actionResults: Observable<ActionContext>;
    dispatchSingle: (action: object, ...extra: Extra) => Observable<unknown>;
    getActionResultStream: (action: unknown) => Observable<ActionContext>;
  };
  readonly states: { invokeActions: (action: object, ...extra: Extra) => Observable<unknown> };
  readonly handlerFactory: {
    createActionHandler: (path: string, body: HandlerBody, ...extra: Extra) => Handler;
  };
  readonly registry: {
    get: (type: string, ...extra: Extra) => Iterable<Handler> | undefined;
    register: (type: string, handler: Handler, ...extra: Extra) => () => void;
  };
}

/** Where each is, seen from the `Store`, and what it must have. */
const PLACES: Record<keyof Internals, [path: string, ...members: string[]]> = {
  stream: ['_stateStream', 'next', 'getValue'],
  operations: ['_internalStateOperations', 'setStateToTheCurrentWithNew'],
  dispatcher: [
    '_internalStateOperations._dispatcher',
    '_pluginManager.plugins',
    '_actionResults',
    'dispatchSingle',
    'getActionResultStream',
  ],
  states: ['_stateFactory', 'invokeActions'],
  handlerFactory: ['_stateFactory._actionHandlerFactory', 'createActionHandler'],
  registry: ['_stateFactory._actionRegistry', 'get', 'register'],
};

/** Throws on an NGXS that is built differently, where syncing would otherwise go wrong in silence. */
export function internalsOf(store: Store): Internals {
  function find(path: string): unknown {
    const found = path
      .split('.')
      .reduce<unknown>((owner, key) => isObject(owner) && owner[key], store);
    if (found) return found;
    const message = `The message plugin supports NGXS 20.0.2 to 22. This NGXS has no Store.${path}.`;
    throw new SyncError('unsupported', message);
  }

  const parts = Object.entries(PLACES).map(([name, [path, ...members]]) => {
    for (const member of members) find(`${path}.${member}`);
    return [name, find(path)];
  });
  return Object.fromEntries(parts) as Internals;
}

/** Replaces a method of one object, and returns the original. */
export function override<
  Owner extends Record<Key, (...args: never[]) => unknown>,
  Key extends keyof Owner,
>(owner: Owner, key: Key, replacement: Owner[Key]): Owner[Key] {
  const original = owner[key].bind(owner) as Owner[Key];
  owner[key] = replacement;
  return original;
}
