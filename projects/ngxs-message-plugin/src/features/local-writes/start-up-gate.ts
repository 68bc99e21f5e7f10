/*
 * A tab that starts has only its defaults. If the count is 5 in the host, an increment that runs on
 * those defaults writes 1 and not 6. So actions of shared states wait here for the host's state, or
 * for this tab to become the host. Actions that only local states handle never wait.
 *
 * An elected tab skips the wait in two cases. It is the only tab, and has no storage to wait for. Or its page
 * is going, and one of the waiting actions may be a logout.
 */

import {
  DestroyRef,
  type EnvironmentProviders,
  inject,
  NgZone,
  type Provider,
} from '@angular/core';
import { BEAT_MS, BEATS_UNTIL_ABSENT, Job } from '../../../core';
import {
  beforeStates,
  ConnectionState,
  injectLazily,
  Locality,
  outsideAngularClock,
  RECORD_OPTIONS,
  SETTINGS,
  StartUp,
  STATE_KEEPER,
  watchForBlindLogouts,
} from '../../context';
import { type Dispatch, DispatchGate, Ngxs } from '../../ngxs';
import { OpenTabs } from './open-tabs';

/**
 * Picks the dispatches that wait. Once one does, later ones wait too, so that they keep their order.
 * @param isShared a shared state handles the action
 */
export type WaitsForState = (dispatch: Dispatch, isShared: boolean) => boolean;

export function provideStartUpGate(waits: WaitsForState): (Provider | EnvironmentProviders)[] {
  const useFactory = (): OpenTabs | null =>
    inject(RECORD_OPTIONS, { optional: true }) ? null : new OpenTabs();
  return [
    { provide: OpenTabs, useFactory },
    beforeStates(watchForBlindLogouts),
    beforeStates(() => holdUntilSynced(waits)),
  ];
}

function holdUntilSynced(waitsForState: WaitsForState): void {
  const { dispatches, handlers } = inject(Ngxs);
  const locality = inject(Locality);
  const connection = inject(ConnectionState);
  const { role, dispatchTimeout } = inject(SETTINGS);
  // `StartUp` ends an elected tab's wait. A fixed child may have no host at all.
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

  const open = (): void => {
    if (!connection.isClosing) opening.now();
  };
  connection.whenSynced().then(open, open);
  inject(DestroyRef).onDestroy(() => opening.cancel());
  if (role === 'auto') openEarlyInTab(open);
}

function openEarlyInTab(openOwnGate: () => void): void {
  const startUp = inject(StartUp);
  const openTabs = inject<OpenTabs | null>(OpenTabs);
  const keeper = injectLazily(STATE_KEEPER);
  const { gates } = inject(Ngxs).dispatches;

  function open(): void {
    keeper()?.skipRestore();
    openOwnGate();
  }

  startUp.onTimeout(open);
  startUp.onLeave(() => {
    openTabs?.leave();
    if (!gates.some((gate) => gate.isHolding)) return;
    startUp.hasSkippedWait = true;
    open();
  });
  if (openTabs?.enter()) {
    startUp.hasSkippedWait = true;
    openOwnGate();
  }

  if (typeof window === 'undefined') return;
  const leave = (): void => startUp.leave();
  inject(NgZone).runOutsideAngular(() => window.addEventListener('pagehide', leave));
  inject(DestroyRef).onDestroy(() => window.removeEventListener('pagehide', leave));
}
