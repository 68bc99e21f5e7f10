import type { SyncError } from '../core';

/*
 * What `startHost` hands to the `messageHandler` of a relay's `hostRoom`. The relay compiles these
 * types too, and may be of another release, so members can be added but never changed.
 */

export interface HostControls {
  /** Resolves when each change so far is saved, and rejects if that fails. The host goes on either way. */
  save(): Promise<void>;
  close(): Promise<void>;
  /** The relay has its own copy of the class, and an app's `instanceof` must hold. */
  readonly SyncError: typeof SyncError;
}

export interface RelayHook {
  attachHost(controls: HostControls): void;
}
