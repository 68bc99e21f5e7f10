import type { SyncErrorCode } from '../sync-error';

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
  /** Until the store first saves: the revision that it has taken in. */
  readonly revision?: number;
  readonly hasSaved: boolean;
  readonly problems: readonly Problem[];
}

export interface Problem {
  /** Tells a second outage from the first. */
  readonly id: string;
  readonly code: SyncErrorCode;
  readonly message: string;
}
