import { DestroyRef, inject, NgZone } from '@angular/core';
import { SyncError } from '../../core';
import { ConnectionState, injectLazily } from '../context';
import { Ngxs } from '../ngxs';
import { ENGINE } from './engine';

/** Carries out `SyncConnection.flush()`. Its parts are looked up late, as a state may inject that. */
export class Flusher {
  private readonly ngxs = injectLazily(Ngxs);
  private readonly engine = injectLazily(ENGINE);
  private readonly zone = inject(NgZone);
  private readonly connection = inject(ConnectionState);
  private readonly pending = new Set<(error: SyncError) => void>();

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
    await this.ngxs().dispatches.whenAllStarted();
    this.assertOpen();
    await this.engine().flush();
  }

  private assertOpen(): void {
    if (this.connection.isClosing) throw closed();
  }
}

function closed(): SyncError {
  return new SyncError('closed', 'The flush failed. The app has been closed.');
}
