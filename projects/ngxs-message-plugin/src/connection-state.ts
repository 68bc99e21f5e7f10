import { inject, Injectable, NgZone, signal, untracked } from '@angular/core';
import { ReplaySubject, Subject } from 'rxjs';
import {
  firstTime,
  logError,
  logTraffic,
  SyncWaiters,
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
  private readonly settings = inject(SETTINGS);
  private readonly isNews = firstTime();

  readonly role = signal<SyncRole>(this.settings.role === 'host' ? 'host' : 'child');
  readonly status = signal<SyncStatus>(
    this.role() === 'host' ? 'synced' : this.inert ? 'disconnected' : 'connecting',
  );
  readonly peers = signal<readonly Peer[]>([]);
  readonly errors = new ReplaySubject<SyncError>(REPLAYED_ERRORS);
  readonly traffic = new Subject<Traffic>();

  private readonly waiters = new SyncWaiters(untracked(this.status));

  readonly observer: Observer = {
    status: (status, obstacle) => {
      untracked(() => this.status.set(status));
      this.waiters.update(status, obstacle);
    },
    peers: (peers) => untracked(() => this.peers.set(peers)),
    traffic: (traffic) => {
      if (this.settings.debug) logTraffic(untracked(this.role), traffic);
      this.traffic.next(traffic);
    },
    error: (error) => {
      logError(error);
      this.zone.run(() => this.errors.next(error));
    },
  };

  get isHost(): boolean {
    return untracked(this.role) === 'host';
  }

  reportOnce(error: SyncError): void {
    if (this.isNews(error.message)) this.observer.error(error);
  }

  /** Nothing will ever come on a server, and a guard must not wait for it. */
  whenSynced(): Promise<void> {
    return this.inert ? Promise.resolve() : this.waiters.add();
  }
}
