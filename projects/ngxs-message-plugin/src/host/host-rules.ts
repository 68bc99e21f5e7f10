import { inject } from '@angular/core';
import { type Peer, type State, withSlicesOf } from '../../core';
import { LOCAL_FIELDS, Locality } from '../context';
import {
  type Dispatch,
  doNothing,
  type Handler,
  type OwnedHandler,
  type StoreRules,
  type Write,
} from '../ngxs';

/** An action that was dispatched while its window was a child. */
export interface Forwarded {
  readonly peer: Peer;
  readonly afterPlugins: (action: object, hasWritten: boolean) => void;
}

/** A host runs its own actions as ever. One from a child may not touch its local states. */
export class HostRules implements StoreRules {
  /** By the action as it is dispatched here. */
  readonly forwarded = new WeakMap<object, Forwarded>();

  private readonly held = new Set<string>();
  private readonly locality = inject(Locality);
  private readonly localFields = inject(LOCAL_FIELDS);

  /** These slices came from elsewhere. They do not start again from defaults, or from a storage plugin. */
  hold(slices: Iterable<string>): void {
    for (const slice of slices) this.held.add(slice);
  }

  write({ next, current, cause, isOfRoot, isInit }: Write): State {
    if (isInit) return this.withHeldSlices(current, next);
    if (!isOfRoot || !cause?.sender) return next;
    return withSlicesOf(
      current,
      Object.keys(current).filter((key) => this.locality.isLocalSlice(key)),
      next,
    );
  }

  afterPlugins(dispatch: Dispatch, action: object, hasWritten: boolean): void {
    this.forwarded.get(dispatch.action)?.afterPlugins(action, hasWritten);
  }

  handlers(handlers: readonly OwnedHandler[], dispatch: Dispatch): Handler[] {
    const isForwarded = this.forwarded.has(dispatch.action);
    return handlers.map(({ run, slice }) =>
      isForwarded && this.locality.isLocalSlice(slice) ? doNothing : run,
    );
  }

  /** Their local fields did not come from another window, so those do start from `initial`. */
  private withHeldSlices(current: State, initial: State): State {
    const kept = withSlicesOf(current, this.held, initial);
    return kept === initial ? initial : this.localFields.addTo(kept, initial ?? {});
  }
}
