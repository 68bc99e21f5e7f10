import { DestroyRef, inject, Injectable, Injector, NgZone } from '@angular/core';
import { SyncError } from '../../core';
import { CHILD_SIDE } from '../child';
import { ConnectionState, ENDPOINT } from '../context';
import { Ngxs } from '../ngxs';

/** Carries out `SyncConnection.flush()`. Its parts are looked up late, as a state may inject that. */
@Injectable()
export class Flusher {
  private readonly injector = inject(Injector);
  private readonly zone = inject(NgZone);
  private readonly connection = inject(ConnectionState);
  private readonly pending = new Set<(error: SyncError) => void>();
  /** A refusal may come before the flush that follows its write. It fails that flush, and no later one. */
  private reportedRefusal?: SyncError;

  constructor() {
    inject(DestroyRef).onDestroy(() => {
      for (const reject of this.pending) reject(closed());
    });
  }

  flush(): Promise<void> {
    if (this.connection.isInert) return Promise.resolve();
    return new Promise((resolve, reject) => {
      this.pending.add(reject);
      void this.zone
        .runOutsideAngular(() => this.catchUp())
        .then(resolve, reject)
        .finally(() => this.pending.delete(reject));
    });
  }

  private async catchUp(): Promise<void> {
    this.assertOpen();
    await this.injector.get(Ngxs).dispatches.whenAllStarted();
    this.assertOpen();
    const ownWrites = this.injector.get(CHILD_SIDE, null)?.store.ownWrites;
    const { reportedRefusal } = this;
    const obstacle = ownWrites?.send();
    if (obstacle) throw obstacle;

    await this.injector.get(ENDPOINT).flush();
    const refusal = ownWrites?.lastRefusal;
    this.reportedRefusal = refusal;
    if (refusal && refusal !== reportedRefusal) throw refusal;
  }

  private assertOpen(): void {
    if (this.connection.isClosing) throw closed();
  }
}

function closed(): SyncError {
  return new SyncError('closed', 'The flush failed. The app has been closed.');
}
