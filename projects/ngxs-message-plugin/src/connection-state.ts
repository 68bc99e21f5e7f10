import { inject, Injectable, NgZone, signal, untracked } from '@angular/core';
import { ReplaySubject, Subject } from 'rxjs';
import {
  firstTime,
  type Observer,
  type Peer,
  type SyncError,
  type SyncStatus,
  type Traffic,
} from '../core';
import type { SyncRole } from './config';
import { isServer } from './is-server';
import { SETTINGS } from './tokens';

/** Setup errors arise before any component can subscribe. */
const REPLAYED_ERRORS = 20;

/** The writable side of `SyncConnection`. */
@Injectable()
export class ConnectionState {
  private readonly zone = inject(NgZone);
  private readonly inert = isServer();
  private readonly waiting: { resolve: () => void; reject: (error: SyncError) => void }[] = [];
  private readonly isNews = firstTime();
  private obstacle?: SyncError;

  readonly role = signal<SyncRole>(inject(SETTINGS).role === 'host' ? 'host' : 'child');
  readonly status = signal<SyncStatus>(
    this.role() === 'host' ? 'synced' : this.inert ? 'disconnected' : 'connecting',
  );
  readonly peers = signal<readonly Peer[]>([]);
  readonly errors = new ReplaySubject<SyncError>(REPLAYED_ERRORS);
  readonly traffic = new Subject<Traffic>();

  readonly observer: Observer = {
    status: (status, obstacle) => {
      this.obstacle = obstacle;
      untracked(() => this.status.set(status));
      this.wake();
    },
    peers: (peers) => untracked(() => this.peers.set(peers)),
    traffic: (traffic) => this.traffic.next(traffic),
    error: (error) => {
      console.warn(`[ngxs-message-plugin] ${error.message}`, ...(error.cause ? [error.cause] : []));
      this.zone.run(() => this.errors.next(error));
    },
  };

  get isHost(): boolean {
    return untracked(this.role) === 'host';
  }

  reportOnce(error: SyncError): void {
    if (this.isNews(error.message)) this.observer.error(error);
  }

  whenSynced(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ resolve, reject });
      this.wake();
    });
  }

  private wake(): void {
    const { obstacle, waiting } = this;
    if (waiting.length === 0) return;
    if (this.inert || untracked(this.status) === 'synced') {
      for (const { resolve } of waiting.splice(0)) resolve();
    } else if (obstacle) {
      for (const { reject } of waiting.splice(0)) reject(obstacle);
    }
  }
}
