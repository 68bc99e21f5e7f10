import type { Stop } from '../clock';
import type { SyncError } from '../sync-error';

/** A queue for the role of host that at most one candidate is at the head of. */
export interface Election {
  /** Queues until stopped, which also gives up a win. The listener is never called from within. */
  enter(address: string, listener: ElectionListener): Stop;
  /** Finds the addresses that are still queuing. A candidate that died is not among them. */
  waiting(found: (addresses: readonly string[]) => void): void;
}

export interface ElectionListener {
  won(): void;
  /** Another candidate is ahead. */
  queued(): void;
  /** There can be no election here. */
  failed(error: SyncError): void;
}
