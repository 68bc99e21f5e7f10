import { inject } from '@angular/core';
import { of } from 'rxjs';
import { type Peer, type State, withSlicesOf } from '../../core';
import { Locality } from '../context';
import type { Dispatch, Handler, OwnedHandler, StoreRules } from '../ngxs';

/** An action that was dispatched while its window was a child. */
export interface Forwarded {
  readonly peer: Peer;
  readonly afterPlugins: (action: object, hasWritten: boolean) => void;
}

/** A host runs its own actions as ever. One from a child may not touch its local states. */
export class HostRules implements StoreRules {
  /** By the action as it is dispatched here. */
  readonly forwarded = new WeakMap<object, Forwarded>();
  /** Hears of each action whose handlers run here, with the child that sent it. */
  onRun?: (action: object, sender?: Peer) => void;

  private readonly locality = inject(Locality);

  write(next: State, current: State, cause?: Dispatch): State {
    const isForwarded = cause && this.forwarded.has(cause.action);
    return isForwarded ? withSlicesOf(current, this.locality.slices, next) : next;
  }

  afterPlugins(dispatch: Dispatch, action: object, hasWritten: boolean): void {
    this.forwarded.get(dispatch.action)?.afterPlugins(action, hasWritten);
  }

  handlers(handlers: readonly OwnedHandler[], dispatch: Dispatch, action: object): Handler[] {
    const sender = this.forwarded.get(dispatch.action)?.peer;
    this.onRun?.(action, sender);
    return handlers.map(({ run, slice }) =>
      sender && this.locality.isLocalSlice(slice) ? skip : run,
    );
  }
}

function skip(): ReturnType<Handler> {
  return of(undefined);
}
