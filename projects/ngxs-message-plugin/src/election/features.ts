/* What an election and its features know of each other. */

import { InjectionToken } from '@angular/core';
import type { KnownState, WireAction } from '../../core';

/** A feature that passes something from a tab that leaves to the next host. */
export interface RoleWatcher {
  /** @param hasHost the tab sends its last requests to a host, which may have closed just now */
  leavingAsChild(hasHost: boolean): void;
  leavingAsHost(): void;
  queued(): void;
  /** @param isAlone no other tab had a state to give it */
  becameHost(isAlone: boolean): void;
  /** A state as it will be when a host has merged these entries, and what tabs have left in notes. */
  withLeftWork(known: KnownState, entries: readonly WireAction[]): KnownState;
  withNotedLogout(known: KnownState): KnownState;
}

export const ROLE_WATCHER = new InjectionToken<RoleWatcher>('ROLE_WATCHER');
