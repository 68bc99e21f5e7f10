import { inject, NgZone, signal, untracked } from '@angular/core';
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
} from '../../core';
import { isServer, isTestBed } from './environment';
import type { SyncRole } from './settings';
import { SETTINGS } from './tokens';

/** Setup errors arise before any component can subscribe. */
const REPLAYED_ERRORS = 20;

/** The writable side of `SyncConnection`. */
export class ConnectionState {
  private readonly zone = inject(NgZone);
  private readonly settings = inject(SETTINGS);
  private readonly isNews = firstTime();
  /** An app's unit tests expect a dispatch to take effect at once, and to meet no other test. */
  private readonly isLoneTest =
    this.settings.role === 'auto' && this.settings.messageHandler === 'broadcast' && isTestBed();

  /** The store is an ordinary one, and nothing is sent. */
  readonly isInert = this.isLoneTest || isServer();
  /** The page or the app is going for good. */
  isClosing = false;
  /** Neither a host nor the storage has given this window the shared state, so a user may be logged in unseen. */
  lacksState = true;

  readonly role = signal<SyncRole>(
    this.settings.role === 'host' || this.isLoneTest ? 'host' : 'child',
  );
  readonly status = signal<SyncStatus>(
    this.role() === 'host' ? 'synced' : this.isInert ? 'disconnected' : 'connecting',
  );
  readonly peers = signal<readonly Peer[]>([]);
  readonly pendingWrites = signal(0);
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

  get isSynced(): boolean {
    return untracked(this.status) === 'synced';
  }

  get hasPeers(): boolean {
    return untracked(this.peers).length > 0;
  }

  reportOnce(error: SyncError): void {
    if (this.isNews(error.message)) this.observer.error(error);
  }

  /** Nothing will ever come on a server, and a guard must not wait for it. */
  whenSynced(): Promise<void> {
    return this.isInert ? Promise.resolve() : this.waiters.add();
  }
}
