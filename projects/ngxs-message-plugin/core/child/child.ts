import { Job } from '../job';
import { encodeAction } from '../protocol/action-codec';
import {
  BEAT_MS,
  BEATS_UNTIL_ABSENT,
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

export interface ChildStore {
  write(state: State): void;
}

export interface ChildOptions extends EndpointOptions {
  readonly store: ChildStore;
  readonly dispatchTimeout: number;
}

interface FollowedHost extends Address {
  readonly session: number;
}

const BEATS_UNTIL_PING = 2;
const BEATS_UNTIL_SEEK = 3;

/** A patch that was only overtaken gets this long to arrive before it counts as lost. */
const GAP_GRACE_MS = 50;

/** Follows one host at a time: mirrors its state, and forwards actions to it. */
export class Child implements Endpoint {
  private readonly wire: Wire;
  private readonly mirror: Mirror;
  private readonly outbox: Outbox;
  private readonly beat: Job;
  private readonly request: Job;

  private host?: FollowedHost;
  /** How many sessions this child has had. It tells a fresh snapshot from a delayed one. */
  private attempt = 0;
  /** Beats since the host last spoke, or since the child began to look for one. */
  private silence = 0;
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
      isUp: () => this.wire.isOpen && this.silence < BEATS_UNTIL_SEEK,
      obstacle: () => this.obstacle,
    });
    this.beat = new Job(clock, () => this.checkOnHost());
    this.request = new Job(clock, () => this.requestSnapshot());
  }

  private get status(): SyncStatus {
    if (!this.wire.isOpen || this.obstacle || this.silence >= BEATS_UNTIL_ABSENT) {
      return 'disconnected';
    }
    if (!this.host) return this.attempt === 0 ? 'connecting' : 'disconnected';
    return this.requests > 0 && this.mirror.behind ? 'connecting' : 'synced';
  }

  start(): void {
    if (this.wire.isOpen) return;
    this.wire.open({
      message: (message, link) => this.receive(message, { id: message.from, link }),
      mismatch: ({ type }, error) => type === 'heartbeat' && !this.host && this.block(error),
      blocked: (error) => !this.host && this.block(error),
      linked: () => {
        this.obstacle = undefined;
        this.sayHello();
        this.showStatus();
      },
      unlinked: (link) => link === this.host?.link && this.loseHost(),
    });
    this.beat.within(BEAT_MS);
    this.loseHost();
    this.outbox.flush();
  }

  /** Pending dispatches stay pending: a page that is going away has no use for their errors. */
  stop(): void {
    if (!this.wire.isOpen) return;
    this.outbox.flush();
    this.leaveHost();
    this.wire.close();
    this.outbox.pause();
    this.beat.cancel();
    this.request.cancel();
    this.showStatus();
  }

  refresh(): void {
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
    } else if (message.type === 'snapshot') {
      // A host that is answering is never given up for another.
      if (!host || this.silence >= BEATS_UNTIL_SEEK) this.join(message, sender);
    } else if (!host) {
      if (message.type === 'heartbeat') this.sayHello();
      if (message.type === 'refused') this.refused(message);
    }
  }

  private hearHost(message: ProtocolMessage, host: FollowedHost): void {
    const { session } = host;
    if ('session' in message && message.session !== undefined && message.session !== session)
      return;
    const wasSilent = this.silence >= BEATS_UNTIL_SEEK;
    this.silence = 0;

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
        this.mirror.takePatch(message.seq, message.delta);
        break;
      case 'results':
        this.mirror.expect(message.seq);
        this.outbox.record(message);
        break;
      case 'heartbeat':
        this.mirror.expect(message.seq);
        if (!message.to) this.wire.send({ type: 'pong', session, seen: this.outbox.seen }, host);
    }
    this.catchUp();
    if (wasSilent) this.outbox.flush();
  }

  private join({ attempt, session, seq, state }: BodyOf<'snapshot'>, sender: Address): void {
    if (attempt !== this.attempt || !this.mirror.restart(seq, state)) return;
    this.leaveHost();
    this.attempt++;
    this.silence = 0;
    this.outbox.closeSession();
    this.outbox.openSession(session);
    this.host = { ...sender, session };
    this.options.observer.peers([this.wire.peerAt(sender)]);
    this.catchUp();
    this.outbox.flush();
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
    this.beat.within(BEAT_MS);
    this.silence++;
    const { host } = this;
    if (host && this.silence >= BEATS_UNTIL_PING) {
      this.wire.send({ type: 'ping', session: host.session }, host);
    }
    if (host && this.silence >= BEATS_UNTIL_SEEK) this.sayHello();
    if (!host || this.silence >= BEATS_UNTIL_SEEK) this.options.transport.seek?.();
    if (this.attempt === 0 && this.silence === BEATS_UNTIL_ABSENT && !this.obstacle) {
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
    this.silence = 0;
    this.requests = 0;
    this.obstacle = undefined;
    this.request.now();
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
