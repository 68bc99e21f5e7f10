/* What an election and its features know of each other. */

import { InjectionToken } from '@angular/core';

/** A feature that passes something from a tab that leaves to the next host. */
export interface RoleWatcher {
  /** @param hasHost the tab sends its last requests to a host, which may have closed just now */
  leavingAsChild(hasHost: boolean): void;
  leavingAsHost(): void;
  becameHost(): void;
}

export const ROLE_WATCHER = new InjectionToken<RoleWatcher>('ROLE_WATCHER');
