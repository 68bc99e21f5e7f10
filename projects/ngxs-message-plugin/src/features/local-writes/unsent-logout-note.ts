import { inject } from '@angular/core';
import { LocalNote } from '../../../browser';
import type { Reset } from '../../../core';
import { SETTINGS, STORE_NAME } from '../../context';

/** A logout that may have reached neither a host nor the storage. `unsent-logout.ts` explains its use. */
export interface NotedLogout extends Reset {
  /** The write that has the logout, if there is one. */
  readonly writer?: string;
  readonly number?: number;
  /** The name of the window that has logged out. */
  readonly window?: string;
  /** The latest generation from before the logout, if that window knew of one. */
  readonly seen?: number;
  /** The logout may yet arrive by its usual way. */
  readonly isSent?: boolean;
}

export function injectUnsentLogoutNote(): LocalNote {
  const channel = inject(SETTINGS).broadcastChannelName;
  return new LocalNote(`ngxs-message-plugin:unsent-logout:${channel}:${inject(STORE_NAME)}`);
}
