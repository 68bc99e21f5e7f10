import type { Election } from '../election/election';
import { Job } from '../job';
import { decodeAction, encodeAction } from '../protocol/action-codec';
import {
  type Endpoint,
  type EndpointOptions,
  type Outcome,
  type PlainAction,
  type State,
  type SyncStatus,
} from '../protocol/endpoint';
import type { BodyOf, ProtocolMessage, WireAction } from '../protocol/messages';
import { type Address, Wire } from '../protocol/wire';
import { SyncError, toSyncError } from '../sync-error';
import { backoff } from './backoff';
import { Mirror } from './mirror';
import { Outbox } from './outbox';
import { Pulse } from './pulse';
import { type Legacy, Succession } from './succession';

export interface ChildStore {
  write(state: State): void;
  /** Hears of an action that ran on the host for someone else, once its effects are written. */
  mirrored?(action: PlainAction, outcome: Outcome): void;
}

export interface ChildOptions extends EndpointOptions {
  readonly store: ChildStore;
  readonly dispatchTimeout: number;
}

interface FollowedHost extends Address {
  readonly session: number;
}

/** A patch that was only overtaken gets this long to arrive before it counts as lost. */
const GAP_GRACE_MS = 50;

/** Follows one host at a time: mirrors its state, and forwards actions to it. */
export class Child implements Endpoint {
  private readonly wire: Wire;
  private readonly mirror: Mirror;
  private readonly outbox: Outbox;
  private readonly pulse: Pulse;
  private readonly request: Job;
  private readonly succession: Succession;

  private host?: FollowedHost;
  /** Rises with each session and each recall. It tells a fresh snapshot from a delayed one. */
  private attempt = 0;
  /** Requests for a snapshot that have not been answered. */
  private requests = 0;
  private obstacle?: SyncError;
  private written?: State;

  constructor(private readonly options: ChildOptions) {
    const { transport, observer, clock, dispatchTimeout } = options;
    this.wire = new Wire(transport, observer);
    this.mirror = new Mirror((error) => this.wire.report(error));
    this.outbox = new Outbox(clock, dispatchTimeout, {
      send: (message) => this.host && this.wire.send(message, this.host),
      isUp: () => this.hasLiveHost,
      maxSize: () => transport.maxSize ?? Infinity,
      obstacle: () => this.obstacle,
      mirrored: (action, outcome) => this.showMirrored(action, outcome),
    });
    this.succession = new Succession({
      clock,
      wire: this.wire,
      mirror: this.mirror,
      clones: !!transport.clones,
      fence: () => {
        // This also voids the snapshots that are still on their way.
        this.attempt++;
        this.loseHost();
      },
    });
    this.pulse = new Pulse(clock, () => this.checkOnHost());
    this.request = new Job(clock, () => this.requestSnapshot());
  }

  get address(): string {
    return this.wire.address;
  }

  private get hasLiveHost(): boolean {
    return !!this.host && !this.pulse.isDoubtful;
  }

  private get status(): SyncStatus {
    if (!this.wire.isOpen || this.obstacle || this.pulse.isAbsent) {
      return 'disconnected';
    }
    if (!this.host) return this.written && !this.succession.hasWon ? 'disconnected' : 'connecting';
    return this.requests > 0 && this.mirror.behind ? 'connecting' : 'synced';
  }

  start(): void {
    if (this.wire.isOpen) return;
    this.wire.open({
      message: (message, link) => this.receive(message, { id: message.from, link }),
      mismatch: ({ type }, error) => type === 'heartbeat' && !this.host && this.block(error),
      blocked: (error) => !this.hasLiveHost && this.block(error),
      linked: () => {
        this.obstacle = undefined;
        this.ping();
        this.sayHello();
        this.showStatus();
      },
      paused: (link) => {
        if (link === this.host?.link) this.pulse.markAbsent();
        this.showStatus();
      },
      unlinked: (link) => link === this.host?.link && this.loseHost(),
    });
    this.pulse.start();
    this.loseHost();
    this.outbox.flush();
  }

  /** Pending dispatches stay pending: a page that is going away has no use for their errors. */
  stop(): void {
    if (!this.wire.isOpen) return;
    this.outbox.flush();
    this.retire();
    this.showStatus();
  }

  /** Having won the election, gathers the latest state. */
  succeed(election: Election, done: (legacy: Legacy) => void): void {
    this.succession.begin(election, done);
    if (!this.host) this.succession.hurry();
  }

  /** Stops, and leaves the status to the host that takes this child's place. */
  retire(): void {
    this.leaveHost();
    this.wire.close();
    this.succession.cancel();
    this.outbox.pause();
    this.pulse.stop();
    this.request.cancel();
    // Hosts may come and go unseen from now on, so this state can no longer be ranked.
    this.mirror.forgetPosition();
  }

  /** Fails the dispatches that `stop` left pending. */
  abandon(): void {
    this.outbox.abandon();
  }

  /** Gives up the dispatches that never left, for the caller to run and settle. */
  takeQueued(): [PlainAction, (outcome: Outcome) => void][] {
    return this.outbox.takeQueued().map(({ action, settle }) => [decodeAction(action), settle]);
  }

  refresh(): void {
    if (this.wire.revive()) this.obstacle = undefined;
    if (this.wire.isOpen) this.request.now();
  }

  dispatch(action: PlainAction, settle: (outcome: Outcome) => void): void {
    let encoded: WireAction;
    try {
      encoded = encodeAction(action, !!this.options.transport.clones);
    } catch (error) {
      return settle({ status: 'failed', error });
    }
    this.outbox.add(encoded, settle);
  }

  private receive(message: ProtocolMessage, sender: Address): void {
    const { host } = this;
    if (host?.id === sender.id && host.link === sender.link) {
      this.hearHost(message, host);
    } else if (message.type === 'recall') {
      this.succession.answer(message, sender);
    } else if (message.type === 'handover') {
      this.succession.take(message, sender.id);
    } else if (message.type === 'snapshot') {
      // A host that is answering is never given up for another.
      if (!this.hasLiveHost) this.join(message, sender);
    } else if (!host) {
      if (message.type === 'heartbeat') this.sayHello();
      if (message.type === 'refused') this.refused(message);
    }
  }

  private hearHost(message: ProtocolMessage, host: FollowedHost): void {
    const { session } = host;
    if ('session' in message && message.session !== undefined && message.session !== session) {
      return;
    }
    const wasSilent = this.pulse.isDoubtful;
    this.pulse.reset();

    switch (message.type) {
      case 'bye':
        return this.loseHost();
      case 'refused':
        if (this.mirror.behind) this.refused(message);
        break;
      case 'snapshot':
        this.mirror.takeSnapshot(message.seq, message.state);
        break;
      case 'patch':
        this.mirror.takePatch(message);
        if (this.pulse.owesPong) this.pong(host);
        break;
      case 'results':
        this.mirror.expect(message.seq);
        this.outbox.record(message);
        break;
      case 'heartbeat':
        this.mirror.expect(message.seq);
        if (!message.to) this.pong(host);
    }
    // What a pause lost was not merely overtaken, so there is no point in waiting for it.
    if (wasSilent && this.mirror.behind) this.request.soon();
    this.catchUp();
    if (wasSilent) this.outbox.resume();
  }

  private join(snapshot: BodyOf<'snapshot'>, sender: Address): void {
    const { attempt, session, state } = snapshot;
    if (attempt !== this.attempt || this.succession.isRecalling) return;
    if (!this.mirror.restart(snapshot, state)) return;
    this.leaveHost();
    this.attempt++;
    this.pulse.reset();
    this.outbox.closeSession();
    this.outbox.openSession(session);
    this.host = { ...sender, session };
    // The store may have been this tab's own in the meantime.
    this.written = undefined;
    this.options.observer.peers([this.wire.peerAt(sender)]);
    this.catchUp();
    this.outbox.flush();
  }

  private showMirrored(action: WireAction, outcome: Outcome): void {
    try {
      this.options.store.mirrored?.(decodeAction(action), outcome);
    } catch (cause) {
      this.wire.report(toSyncError(cause, 'malformed', 'Dropped a mirrored action'));
    }
  }

  /** Brings the store, the status and the pending dispatches in line with the mirror. */
  private catchUp(): void {
    if (!this.mirror.behind) {
      this.request.cancel();
      this.requests = 0;
      this.obstacle = undefined;
    } else if (!this.request.scheduled) {
      this.request.within(GAP_GRACE_MS);
    }

    const { state } = this.mirror;
    if (state !== this.written) {
      try {
        this.options.store.write(state);
        this.written = state;
      } catch (cause) {
        return this.block(
          toSyncError(cause, 'config', "The child's store rejected the host's state"),
        );
      }
    }
    this.showStatus();
    this.outbox.settleUpTo(this.mirror.seq);
  }

  private checkOnHost(): void {
    if (this.pulse.isQuiet) this.ping();
    if (!this.hasLiveHost) {
      if (this.host) this.sayHello();
      this.options.transport.seek?.();
    }
    if (!this.written && this.pulse.isAbsent && !this.obstacle) {
      const message =
        'No host has answered yet. Check that one is running, with the same transport and channel name.';
      this.wire.report(new SyncError('no-host', message));
    }
    this.showStatus();
  }

  private requestSnapshot(): void {
    const { host } = this;
    this.request.within(backoff(this.requests++));
    if (host) {
      this.wire.send({ type: 'resync', session: host.session }, host);
    } else {
      this.sayHello();
      this.options.transport.seek?.();
    }
    this.showStatus();
  }

  private ping(): void {
    if (this.host) this.wire.send({ type: 'ping', session: this.host.session }, this.host);
  }

  private pong(host: FollowedHost): void {
    const { session } = host;
    this.pulse.ponged(session);
    this.wire.send({ type: 'pong', session, seen: this.outbox.seen }, host);
  }

  private sayHello(): void {
    const except = this.host?.id;
    this.wire.broadcast({ type: 'hello', attempt: this.attempt, ...(except && { except }) });
  }

  private leaveHost(): void {
    const { host } = this;
    if (!host) return;
    this.host = undefined;
    this.wire.send({ type: 'leave', session: host.session }, host);
    this.options.observer.peers([]);
  }

  private loseHost(): void {
    this.leaveHost();
    this.pulse.reset();
    this.requests = 0;
    this.obstacle = undefined;
    this.request.now();
    this.succession.hurry();
    this.outbox.closeSession();
  }

  private refused({ code, reason }: BodyOf<'refused'>): void {
    this.block(new SyncError(code, reason));
  }

  private block(obstacle: SyncError): void {
    this.obstacle = obstacle;
    this.wire.report(obstacle);
    this.showStatus();
  }

  private showStatus(): void {
    this.options.observer.status(this.status, this.obstacle);
  }
}
