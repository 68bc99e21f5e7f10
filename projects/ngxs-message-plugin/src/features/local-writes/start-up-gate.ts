/*
 * A tab that starts has only its defaults. If the count is 5 in the host, an increment that runs on
 * those defaults writes 1 and not 6. So actions of shared states wait here for the host's state, or
 * for this tab to become the host. Actions that only local states handle never wait.
 */

import { DestroyRef, inject } from '@angular/core';
import { BEAT_MS, BEATS_UNTIL_ABSENT, Job } from '../../../core';
import { ConnectionState, Locality, outsideAngularClock, SETTINGS } from '../../context';
import { type Dispatch, DispatchGate, Ngxs } from '../../ngxs';

/**
 * Picks the dispatches that wait. Once one does, later ones wait too, so that they keep their order.
 * @param isShared a shared state handles the action
 */
export type WaitsForState = (dispatch: Dispatch, isShared: boolean) => boolean;

export function holdUntilSynced(waitsForState: WaitsForState): void {
  const { dispatches, handlers } = inject(Ngxs);
  const locality = inject(Locality);
  const { role, dispatchTimeout } = inject(SETTINGS);
  // An elected tab knows that a silent host is alive. A fixed child may have no host at all.
  const longestWait = role === 'auto' ? dispatchTimeout : BEATS_UNTIL_ABSENT * BEAT_MS;

  function mustWait(dispatch: Dispatch): boolean {
    if (locality.isLocalAction(dispatch.type)) return false;
    const slices = handlers.of(dispatch.type).map(({ slice }) => slice);
    const isShared = slices.some((slice) => !locality.isLocalSlice(slice));
    // An action with no handler may be a logout for a meta-reducer, which must not overtake a login.
    const keepsOrder = isShared || slices.length === 0;
    return waitsForState(dispatch, isShared) || (keepsOrder && gate.isHolding);
  }

  const opening = new Job(outsideAngularClock(), () => gate.open());
  const gate: DispatchGate = new DispatchGate(dispatches, (dispatch) => {
    if (!mustWait(dispatch)) return true;
    opening.within(longestWait);
    return false;
  });

  const connection = inject(ConnectionState);
  const open = (): void => {
    if (!connection.isClosing) opening.now();
  };
  connection.whenSynced().then(open, open);
  inject(DestroyRef).onDestroy(() => opening.cancel());
}
