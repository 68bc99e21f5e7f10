import { backoff } from '../backoff';
import { SyncError } from '../sync-error';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;
/** Refusals in a row, after which a save counts as failed. */
const MAX_REFUSALS = 5;

/** Whether the storage is failing, and for how many tries it has been. */
export class Outage {
  /** Why the latest state is not saved, if that is known. */
  error?: SyncError;

  private failures = 0;
  private refusals = 0;
  /** A full disk can still be read, so only a write ends an outage of writes. */
  private hasFailedWrite = false;

  get retryDelay(): number {
    return backoff(this.failures - 1, FIRST_RETRY_MS, LONGEST_RETRY_MS);
  }

  readFailed(error: SyncError): void {
    this.error = error;
    this.failures++;
  }

  writeFailed(error: SyncError): void {
    this.error = error;
    this.failures++;
    this.hasFailedWrite = true;
  }

  /** Throws once there have been too many refusals in a row. */
  writeRefused(): void {
    this.refusals++;
    if (this.refusals < MAX_REFUSALS) return;
    throw new SyncError('storage', 'The state is not saved: another host keeps writing.');
  }

  readWorked(): void {
    if (this.hasFailedWrite) return;
    this.error = undefined;
    this.failures = 0;
  }

  writeWorked(): void {
    this.error = undefined;
    this.failures = 0;
    this.refusals = 0;
    this.hasFailedWrite = false;
  }
}
