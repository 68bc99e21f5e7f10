import type { SyncErrorCode } from '../sync-error';
import type { Position } from './position';

/** How a running store stands to its storage. Children report its problems, and pass it to the next host. */
export interface StorageStatus {
  /** Names the running store, through all its hosts. */
  readonly store: string;
  /** The app's `version` that the state has. */
  readonly version: number;
  /** The store has taken in what was stored. */
  readonly isLoaded: boolean;
  /** The storage has held this store's state at some time. */
  readonly wasStored: boolean;
  /** The revision that the store has taken in, unless it has saved since. */
  readonly revision?: number;
  /** Until a host that has taken over first saves: where its state left that of the last host that did. */
  readonly tookOverAt?: Position;
  readonly problems: readonly Problem[];
}

export interface Problem {
  /** Tells a second outage from the first. */
  readonly id: string;
  readonly code: SyncErrorCode;
  readonly message: string;
}
