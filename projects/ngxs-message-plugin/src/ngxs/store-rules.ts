import type { Observable } from 'rxjs';
import type { Peer, Reset, State } from '../../core';

/** One action's way through the plugins to its handlers. A plugin may hand on a copy of it. */
export interface Dispatch {
  /** As it was dispatched. */
  readonly action: object;
  readonly type: string;
  /** The window that forwarded this action, or the action whose handler dispatched it, and so on. */
  readonly sender?: Peer;
  /** It was dispatched by an `ngxsOnInit`, or at once by a handler of such an action, and so on. */
  readonly isFromInit?: boolean;
  /** The time of day at which it was dispatched. */
  readonly at?: number;
}

/** A new state on its way into the store. */
export interface Write {
  readonly next: State;
  readonly current: State;
  /** Whose plugin or handler is running. */
  readonly cause?: Dispatch;
  /** It replaces the root, as a plugin or `store.reset` does, and is not a state's own doing. */
  readonly isOfRoot: boolean;
  /** The app has called `store.reset`. */
  readonly isByReset: boolean;
  /** Lazy defaults, what a plugin makes of `InitState` or `UpdateState`, or what `ngxsOnInit` sets, unless that is a logout. */
  readonly isInit: boolean;
  /** It is the plugin's own, and brings in what another window or the storage has. */
  readonly isSynced: boolean;
  /** What it resets, where that is known from the handler's call and cannot be seen in the state. */
  readonly reset?: Reset;
  /** The time of day at which its action was dispatched, or it was made, if that is known. */
  readonly at?: number;
}

export type Handler = (action: object, ...extra: unknown[]) => Observable<unknown>;

export interface OwnedHandler {
  readonly run: Handler;
  /** The top-level state that it belongs to. */
  readonly slice: string;
}

/** What a role decides about the store. */
export interface StoreRules {
  /** What the store gets in place of a new state, before anyone has seen that. */
  write(write: Write): State;
  /**
   * Is called when the last plugin hands on an action. A throw fails the dispatch there.
   * @param hasWritten the plugins have changed the state
   */
  afterPlugins?(dispatch: Dispatch, action: object, hasWritten: boolean): void;
  /** What runs for that action, in place of its handlers. */
  handlers(handlers: readonly OwnedHandler[], dispatch: Dispatch, action: object): Handler[];
}
