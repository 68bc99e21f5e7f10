/*
 * Unsubscribing does not stop every handler. An `async` one goes on after its `await`, and one that
 * subscribes by itself was never NGXS's to stop:
 *
 *   load({ patchState }) { this.http.get('/orders').subscribe((orders) => patchState({ orders })); }
 *
 * So each call on a handler's context first asks whether the handler has been cancelled since it began.
 */

import type { StateContext } from '@ngxs/store';
import { EMPTY } from 'rxjs';
import { isObject } from '../../core';

export interface ContextGuard {
  /** Whether the handler may still act. */
  admit(): boolean;
  /** The handler is being unsubscribed from, so its `finalize` is what calls. */
  isFinalizing(): boolean;
}

/** A `finalize` may still clear flags, or a spinner would stay. That cannot bring a user's data back. */
export function guardContext(context: StateContext<unknown>, guard: ContextGuard): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- NGXS makes them closures, for handlers that destructure
  const { getState, setState, patchState, dispatch } = context;
  const mayClearFlags = (patch: unknown): boolean =>
    guard.isFinalizing() && isObject(getState()) && areAllFalse(patch);

  context.setState = (value) => (guard.admit() ? setState(value) : undefined);
  context.patchState = (patch) =>
    mayClearFlags(patch) || guard.admit() ? patchState(patch) : undefined;
  context.dispatch = (...args) => (guard.admit() ? dispatch(...args) : EMPTY);
}

function areAllFalse(patch: unknown): boolean {
  return isObject(patch) && Object.values(patch).every((value) => value === false);
}
