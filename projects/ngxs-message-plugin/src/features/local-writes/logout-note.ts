/*
 * A tab may log out and leave its page at once, with no other tab and no note of its log to carry that
 * logout. So it also notes the names of what it has reset. The note has no state, and is left with any storage.
 */

import { inject } from '@angular/core';
import { LocalNote } from '../../../browser';
import type { Reset, Stamp } from '../../../core';
import { SETTINGS, STORE_NAME } from '../../context';

/** Release 1.2 writes and reads the same note. It knows neither the times nor `only`. */
export interface NotedLogout extends Reset, Partial<Omit<Stamp, 'users'>> {
  /** The entry that has the logout, if there is one. */
  readonly writer?: string;
  readonly number?: number;
  /** The logout may yet arrive by its usual way. */
  readonly isSent?: boolean;
}

export function injectLogoutNote(): LocalNote {
  const channel = inject(SETTINGS).broadcastChannelName;
  return new LocalNote(`ngxs-message-plugin:unsent-logout:${channel}:${inject(STORE_NAME)}`);
}
