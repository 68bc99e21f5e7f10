import { decodeAction, encodeAction } from '../protocol/action-codec';
import type { Endpoint, Outcome, PlainAction } from '../protocol/endpoint';
import type { BodyOf, WireAction } from '../protocol/messages';
import type { Progress } from '../protocol/progress';
import { FLUSH, withStamp } from '../protocol/requests';
import type { Transport } from '../protocol/transport';
import { Wire } from '../protocol/wire';
import { toSyncError } from '../sync-error';
import type { Codec } from '../values/codec';
import { Flushes } from './flushes';
import { type Candidacy, Follower, type FollowerOptions, type FollowingStore } from './follower';
import { Log } from './log';
import { Outbox } from './outbox';
import type { Settle } from './sent-requests';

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

/** What a window's own writes need of its child. */
export interface WriteChannel {
  readonly codec: Codec;
  readonly log: Log;
  readonly outbox: Pick<Outbox, 'add' | 'addFirst'>;
  readonly transport: Pick<Transport, 'maxSize' | 'hasRooms'>;
  /** That of the host's last state. */
  readonly progress: Progress;
  /** Sends what is queued even if the host is silent. A host that is only busy gets it later. */
  sendDespiteSilence(): void;
  /** Has later patches apply to these objects, which are equal to the host's slice. */
  substitute(slice: string, value: unknown): void;
}

/** Follows one host at a time: mirrors its state, and sends it actions and writes. */
export class Child implements Endpoint, WriteChannel {
  readonly follower: Follower;
  readonly outbox: Outbox;
  readonly log: Log;
  readonly transport: Transport;
  private readonly wire: Wire;
  private readonly flushes = new Flushes((settle) =>
    this.outbox.add({ kind: 'flush', action: FLUSH, settle }),
  );

  constructor(private readonly options: ChildOptions) {
    const { transport, clock, dispatchTimeout, generations, observer } = options;
    this.wire = new Wire(options);
    this.transport = transport;
    // Later, as a listener may dispatch, which must not happen while a state is being taken in.
    this.log = new Log((error) => clock.defer(() => observer.error(error)));
    this.outbox = new Outbox(clock, dispatchTimeout, {
      codec: this.wire,
      generations,
      send: (message) => this.follower.link.tell(() => message),
      isUp: () => this.follower.link.isUp,
      maxSize: () => transport.maxSize ?? Infinity,
      obstacle: () => this.follower.obstacle,
      mirrored: (action, outcome) => this.showMirrored(action, outcome),
    });
    this.follower = new Follower(this.wire, this.outbox, this.log, this.flushes, options, () =>
      this.reconnect(),
    );
  }

  get codec(): Codec {
    return this.wire;
  }

  get progress(): Progress {
    return this.follower.mirror.history.progress;
  }

  /** @param candidacy is given by a tab that may be elected */
  start(candidacy?: Candidacy): void {
    if (this.wire.isOpen) return;
    this.follower.start(candidacy);
    this.outbox.flush();
  }

  /**
   * Pending dispatches stay pending: a page that is going away has no use for their errors.
   * @param lastWords is called when all has been sent, and adds to the child's last message
   */
  stop(lastWords?: () => Pick<BodyOf<'leave'>, 'entries'>): void {
    if (!this.wire.isOpen) return;
    this.options.store.stopping?.();
    this.outbox.flush();
    this.retire(lastWords?.());
    this.follower.showStatus();
  }

  /** Stops, and leaves the status to the host that takes this child's place. */
  retire(lastWords?: Pick<BodyOf<'leave'>, 'entries'>): void {
    this.follower.link.close(lastWords);
    this.wire.close();
    this.outbox.pause();
    // Hosts may come and go unseen from now on, so this state can no longer be ranked.
    this.follower.mirror.forgetPosition();
  }

  /** When a tab takes over or hands its entries on, its writes overtake its queued actions. */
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
    const { subject } = this.follower;
    if (transport.hasMoved?.()) this.log.unconfirmed?.endSuspension();
    else if (subject !== undefined) this.log.unconfirmed?.suspend(subject);
    transport.forgetRoom?.();
    // A listener of the store may dispatch, and that is for the next session.
    this.follower.endSession('the window has connected afresh');
    if (wasOpen) this.start();
  }

  flush(): Promise<void> {
    const { obstacle } = this.follower;
    return obstacle ? Promise.reject(obstacle) : this.log.rejectIfLost(this.flushes.add());
  }

  dispatch(plain: PlainAction, settle: (outcome: Outcome) => void): void {
    let action: WireAction;
    try {
      action = withStamp(encodeAction(plain, this.wire), this.options.generations.stamp());
    } catch (error) {
      return settle({ status: 'failed', error });
    }
    const keepAndSettle: Settle = (outcome, receipt) => {
      if (receipt) this.log.addAction(plain.type, receipt);
      settle(outcome);
    };
    this.outbox.add({ kind: 'action', action, settle: keepAndSettle });
  }

  sendDespiteSilence(): void {
    this.follower.link.liveness.reset();
    this.outbox.resume();
  }

  substitute(slice: string, value: unknown): void {
    this.follower.mirror.substitute(slice, value);
  }

  private showMirrored(action: WireAction, outcome: Outcome): void {
    try {
      this.options.store.mirrored?.(decodeAction(action, this.wire), outcome);
    } catch (cause) {
      this.wire.report(toSyncError(cause, 'malformed', 'Dropped a mirrored action'));
    }
  }
}
