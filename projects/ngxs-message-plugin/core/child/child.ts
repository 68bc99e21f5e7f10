import { decodeAction, encodeAction } from '../protocol/action-codec';
import type { Endpoint, Outcome, PlainAction } from '../protocol/endpoint';
import { FLUSH, type WireAction } from '../protocol/messages';
import { Wire } from '../protocol/wire';
import { toSyncError } from '../sync-error';
import { Flushes } from './flushes';
import { Follower, type FollowerOptions } from './follower';
import { Outbox } from './outbox';

export type ChildStore = FollowerOptions['store'] & {
  /** Hears of an action that ran on the host for someone else, once its effects are written. */
  mirrored?(action: PlainAction, outcome: Outcome): void;
};

export interface ChildOptions extends FollowerOptions {
  readonly store: ChildStore;
  readonly dispatchTimeout: number;
}

/** Follows one host at a time: mirrors its state, and forwards actions to it. */
export class Child implements Endpoint {
  readonly follower: Follower;
  readonly outbox: Outbox;
  /** The last chance to dispatch something that is to leave. */
  onStop?: () => void;
  private readonly wire: Wire;
  private readonly flushes = new Flushes((settle) =>
    this.dispatch({ type: FLUSH, fields: {} }, settle),
  );

  constructor(private readonly options: ChildOptions) {
    const { transport, clock, dispatchTimeout } = options;
    this.wire = new Wire(options);
    this.outbox = new Outbox(clock, dispatchTimeout, {
      codec: this.wire,
      send: (message) => this.follower.link.tell(() => message),
      isUp: () => this.follower.link.isUp,
      maxSize: () => transport.maxSize ?? Infinity,
      obstacle: () => this.follower.obstacle,
      mirrored: (action, outcome) => this.showMirrored(action, outcome),
    });
    this.follower = new Follower(this.wire, this.outbox, this.flushes, options);
  }

  start(): void {
    if (this.wire.isOpen) return;
    this.wire.open(this.follower);
    this.follower.link.liveness.start();
    this.follower.loseHost();
    this.outbox.flush();
  }

  /** Pending dispatches stay pending: a page that is going away has no use for their errors. */
  stop(): void {
    if (!this.wire.isOpen) return;
    this.onStop?.();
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

  refresh(): void {
    if (this.wire.revive()) this.follower.obstacle = undefined;
    if (this.wire.isOpen) this.follower.link.askForSnapshot();
  }

  flush(): Promise<void> {
    const { obstacle } = this.follower;
    return obstacle ? Promise.reject(obstacle) : this.flushes.add();
  }

  dispatch(action: PlainAction, settle: (outcome: Outcome) => void): void {
    let encoded: WireAction;
    try {
      encoded = encodeAction(action, this.wire);
    } catch (error) {
      return settle({ status: 'failed', error });
    }
    this.outbox.add(encoded, settle);
  }

  private showMirrored(action: WireAction, outcome: Outcome): void {
    try {
      this.options.store.mirrored?.(decodeAction(action, this.wire), outcome);
    } catch (cause) {
      this.wire.report(toSyncError(cause, 'malformed', 'Dropped a mirrored action'));
    }
  }
}
