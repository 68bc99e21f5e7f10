import { inject } from '@angular/core';
import {
  endsAnything,
  GenerationTracker,
  type Peer,
  type Reset,
  resetsSlice,
  type Stamp,
} from '../../core';
import { ConnectionState, injectHandlerCancelling, injectResetOf, STATE_KEEPER } from '../context';
import { Ngxs, type Write } from '../ngxs';
import { SELF } from './admission';

/**
 * Begins new generations when a host's store is reset or its user changes. A host runs handlers for
 * several windows, and cancels those of every window but the one that made the change.
 */
export class HostResets {
  private readonly generations = inject(GenerationTracker);
  private readonly connection = inject(ConnectionState);
  private readonly keeper = inject(STATE_KEEPER);
  private readonly resetOf = injectResetOf();
  private readonly cancelHandlers = injectHandlerCancelling();
  private readonly windows = new WeakMap<Peer, string>([[SELF, this.generations.window]]);

  constructor() {
    inject(Ngxs).state.onWrite((write) => this.watch(write));
  }

  /** A window keeps its name through its sessions, each of which has another `Peer`. */
  identify(peer: Peer, stamp?: Stamp): void {
    if (stamp) this.windows.set(peer, stamp.window);
  }

  afterReset(reset: Reset, author = SELF): void {
    if (!endsAnything(reset)) return;
    this.keeper?.saveSoon();
    const windowOf = (peer: Peer): unknown => this.windows.get(peer) ?? peer;
    this.cancelHandlers(
      (slice, sender = SELF) => resetsSlice(reset, slice) && windowOf(sender) !== windowOf(author),
    );
  }

  private watch(write: Write): void {
    const { current, next, cause, isInit, isSynced } = write;
    if (isInit || isSynced || !this.connection.isHost) return;
    const reset = this.generations.withUserChange(this.resetOf(write), current, next ?? {});
    const author = cause?.sender ?? SELF;
    this.generations.raise(reset, this.windows.get(author) ?? '');
    this.afterReset(reset, author);
  }
}
