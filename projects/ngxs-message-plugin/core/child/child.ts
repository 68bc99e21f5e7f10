import type { Write } from '../merge/slice-write';
import { decodeAction } from '../protocol/action-codec';
import type { Endpoint, Outcome, PlainAction } from '../protocol/endpoint';
import type { WireAction } from '../protocol/messages';
import { type ChildRequest, encodeRequest } from '../protocol/requests';
import { Wire } from '../protocol/wire';
import { toSyncError } from '../sync-error';
import type { Codec } from '../values/codec';
import { Flushes } from './flushes';
import { type Candidacy, Follower, type FollowerOptions, type FollowingStore } from './follower';
import { Outbox } from './outbox';

export interface ChildStore extends FollowingStore {
  /** Hears of an action that ran on the host for someone else, once its effects are written. */
  mirrored?(action: PlainAction, outcome: Outcome): void;
  /** The child is about to stop. This is the last chance to send something. */
  stopping?(): void;
}

export interface ChildOptions extends FollowerOptions {
  readonly store: ChildStore;
  readonly dispatchTimeout: number;
}

type Settle = (outcome: Outcome) => void;

/** What a window's own writes need of its child. */
export interface WriteChannel {
  readonly codec: Codec;
  /** Sends a write to this host and to each later one, until it is settled or no longer wanted. */
  sendWrite(write: Write, settle: Settle, isWanted: () => boolean): void;
  /** Sends what is queued even if the host is silent. A host that is only busy gets it later. */
  sendDespiteSilence(): void;
  /** Has later patches apply to these objects, which are equal to the host's slice. */
  substitute(slice: string, value: unknown): void;
}

/** Follows one host at a time: mirrors its state, and sends it actions and writes. */
export class Child implements Endpoint, WriteChannel {
  readonly follower: Follower;
  readonly outbox: Outbox;
  private readonly wire: Wire;
  private readonly flushes = new Flushes((settle) => this.request({ kind: 'flush' }, settle));

  constructor(private readonly options: ChildOptions) {
    const { transport, clock, dispatchTimeout } = options;
    this.wire = new Wire(options);
    this.outbox = new Outbox(clock, dispatchTimeout, {
      codec: this.wire,
      send: (message) => this.follower.link.tell(() => message),
      isUp: () => this.follower.link.isUp,
      maxSize: () => transport.maxSize ?? Infinity,
      stamp: () => options.generations.stamp(),
      obstacle: () => this.follower.obstacle,
      mirrored: (action, outcome) => this.showMirrored(action, outcome),
    });
    this.follower = new Follower(this.wire, this.outbox, this.flushes, options, () =>
      this.reconnect(),
    );
  }

  get codec(): Codec {
    return this.wire;
  }

  /** @param candidacy is given by a tab that may be elected */
  start(candidacy?: Candidacy): void {
    if (this.wire.isOpen) return;
    this.follower.start(candidacy);
    this.outbox.flush();
  }

  /** Pending dispatches stay pending: a page that is going away has no use for their errors. */
  stop(): void {
    if (!this.wire.isOpen) return;
    this.options.store.stopping?.();
    this.outbox.flush();
    this.retire();
    this.follower.showStatus();
  }

  /** Stops, and leaves the status to the host that takes this child's place. */
  retire(): void {
    this.follower.link.close();
    this.wire.close();
    this.outbox.pause();
    // Hosts may come and go unseen from now on, so this state can no longer be ranked.
    this.follower.mirror.forgetPosition();
  }

  /** A tab that takes over has its own writes already, so they have overtaken its queued actions. */
  failOvertakenActions(): void {
    this.outbox.failQueuedActions((stamp) => this.options.generations.hasLeftUserOf(stamp));
  }

  refresh(): void {
    if (this.wire.revive()) this.follower.obstacle = undefined;
    if (this.wire.isOpen) this.follower.link.askForSnapshot();
  }

  reconnect(): void {
    const { transport, store } = this.options;
    if (!transport.hasRooms) return this.refresh();
    const wasOpen = this.wire.isOpen;
    if (wasOpen) {
      store.stopping?.();
      this.outbox.flush();
      this.retire();
    }
    transport.forgetRoom?.();
    // A listener of the store may dispatch, and that is for the next session.
    this.follower.endSession('the window has connected afresh');
    if (wasOpen) this.start();
  }

  flush(): Promise<void> {
    const { obstacle } = this.follower;
    return obstacle ? Promise.reject(obstacle) : this.flushes.add();
  }

  dispatch(action: PlainAction, settle: Settle): void {
    this.request({ kind: 'action', action }, settle);
  }

  sendWrite(write: Write, settle: Settle, isWanted: () => boolean): void {
    this.request({ kind: 'write', write }, settle, isWanted);
  }

  sendDespiteSilence(): void {
    this.follower.link.liveness.reset();
    this.outbox.resume();
  }

  substitute(slice: string, value: unknown): void {
    this.follower.mirror.substitute(slice, value);
  }

  private request(request: ChildRequest, settle: Settle, isWanted?: () => boolean): void {
    let encoded: WireAction;
    try {
      encoded = encodeRequest(request, this.wire);
    } catch (error) {
      return settle({ status: 'failed', error });
    }
    this.outbox.add(encoded, settle, isWanted);
  }

  private showMirrored(action: WireAction, outcome: Outcome): void {
    try {
      this.options.store.mirrored?.(decodeAction(action, this.wire), outcome);
    } catch (cause) {
      this.wire.report(toSyncError(cause, 'malformed', 'Dropped a mirrored action'));
    }
  }
}
