import { inject, Injectable, type Signal } from '@angular/core';
import type { Observable } from 'rxjs';
import { type Peer, SyncError, type SyncStatus, type Traffic } from '../../core';
import { ConnectionState, injectLazily, type SyncRole } from '../context';
import { ENGINE } from './engine';
import { Flusher } from './flusher';

/** Inject this to see this window's role, status, peers and errors, or to wait until it is in sync. */
@Injectable()
export class SyncConnection {
  private readonly state = inject(ConnectionState);
  private readonly flusher = inject(Flusher);
  private readonly engine = injectLazily(ENGINE);

  /** With `'auto'`, a tab is a child until it is elected. */
  readonly role: Signal<SyncRole> = this.state.role.asReadonly();

  /** A host is `'synced'`. A child that is not keeps the last state it had. */
  readonly status: Signal<SyncStatus> = this.state.status.asReadonly();

  /** On a host, its children. In a child, its host. */
  readonly peers: Signal<readonly Peer[]> = this.state.peers.asReadonly();

  /** With `withLocalWrites`, how many of this window's writes the host has not confirmed. */
  readonly pendingWrites: Signal<number> = this.state.pendingWrites.asReadonly();

  /** Problems that belong to no dispatch. A new subscriber gets the recent ones first. */
  readonly errors$: Observable<SyncError> = this.state.errors.asObservable();

  /** Each message that this context sends or takes in. It emits outside the Angular zone. */
  readonly traffic$: Observable<Traffic> = this.state.traffic.asObservable();

  /**
   * Resolves once the status is `'synced'`, and at once under server rendering. Rejects with a
   * `SyncError` when waiting cannot help: no opener, a refused origin, another protocol version.
   */
  whenSynced(): Promise<void> {
    return this.state.whenSynced();
  }

  /**
   * Resolves when the host has this window's writes, this window has the state that the host had at
   * the call, and, with persistence, that state is saved. Rejects with a `SyncError` when it cannot.
   */
  flush(): Promise<void> {
    return this.flusher.flush();
  }

  /**
   * Connects to the relay afresh, with the token and the room that their functions give now, as after a
   * login or to open another document. A child's shared states go back to their defaults, and its pending
   * dispatches fail. Its unconfirmed writes go on only in the same room as the same user. Settles as
   * `whenSynced` then does.
   */
  async reconnect(): Promise<void> {
    const { state } = this;
    if (state.isClosing) throw new SyncError('closed', 'The app has been closed.');
    if (!state.isInert) this.engine().reconnect();
    await state.whenSynced();
  }
}
