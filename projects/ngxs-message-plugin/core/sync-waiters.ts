import type { SyncStatus } from './protocol/endpoint';
import type { SyncError } from './sync-error';

/** The promises of `whenSynced`. */
export class SyncWaiters {
  private readonly waiting: { resolve: () => void; reject: (error: SyncError) => void }[] = [];
  private obstacle?: SyncError;

  constructor(private status: SyncStatus) {}

  add(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ resolve, reject });
      this.update(this.status, this.obstacle);
    });
  }

  update(status: SyncStatus, obstacle?: SyncError): void {
    this.status = status;
    this.obstacle = obstacle;
    if (status === 'synced') for (const { resolve } of this.waiting.splice(0)) resolve();
    else if (obstacle) for (const { reject } of this.waiting.splice(0)) reject(obstacle);
  }
}
