import type { Stop } from '../clock';
import { firstTime } from '../first-time';
import { Job } from '../job';
import { decodeAction } from '../protocol/action-codec';
import {
  BEAT_MS,
  type Endpoint,
  type EndpointOptions,
  type Outcome,
  type PlainAction,
  type State,
} from '../protocol/endpoint';
import type {
  BodyOf,
  FromChild,
  ProtocolMessage,
  WireAction,
  WireResult,
} from '../protocol/messages';
import { encodeResult } from '../protocol/result-codec';
import type { Peer } from '../protocol/transport';
import { type Address, Wire } from '../protocol/wire';
import { SyncError, toSyncError } from '../sync-error';
import { Publisher, type StateFilter } from './publisher';
import { Roster } from './roster';
import type { Session } from './session';

export interface HostStore {
  state(): State;
  watch(onChange: () => void): Stop;
  /** Starts the action and calls `settle` once, or throws to refuse it. */
  run(action: PlainAction, peer: Peer, settle: (outcome: Outcome) => void): void;
  /** Takes the error of an action whose child is gone, as nobody else will see it. */
  orphaned(error: unknown): void;
}

export interface HostOptions extends EndpointOptions {
  readonly store: HostStore;
  readonly debounce: number;
  readonly filter?: StateFilter;
  /** The host's own origin. Peers of any other get no stack traces. */
  readonly origin?: string;
}

/** Requests that piled up while the host was busy get one snapshot between them. */
const SNAPSHOT_INTERVAL_MS = 200;

/** Owns the state: publishes it to the children, and runs their actions. */
export class Host implements Endpoint {
  private readonly wire: Wire;
  private readonly publisher: Publisher;
  private readonly roster: Roster;
  private readonly flush: Job;
  private readonly beat: Job;
  private readonly awaitingReply = new Set<Session>();
  private readonly isNewRival = firstTime();
  private lastPatchAt = -Infinity;
  private unwatch?: Stop;

  constructor(private readonly options: HostOptions) {
    const { transport, observer, clock, store, filter } = options;
    this.wire = new Wire(transport, observer);
    this.publisher = new Publisher(this.wire, transport, () => store.state(), filter);
    this.roster = new Roster(this.publisher, (peers) => observer.peers(peers));
    this.flush = new Job(clock, () => this.sendChanges());
    this.beat = new Job(clock, () => {
      this.beat.within(BEAT_MS);
      this.roster.beat();
      this.publisher.announce();
    });
  }

  start(): void {
    if (this.wire.isOpen) return;
    this.wire.open({
      message: (message, link) => this.receive(message, { id: message.from, link }),
      // Any answer tells that child which version this host speaks.
      mismatch: ({ type, from }, _, link) =>
        type === 'hello' && this.wire.send({ type: 'heartbeat', seq: 0 }, { id: from, link }),
      unlinked: (link) => {
        const session = this.roster.at({ id: link.id, link });
        if (session) this.roster.close(session);
      },
    });
    this.unwatch = this.options.store.watch(() => this.stateChanged());
    this.options.observer.status('synced');
    this.beat.now();
  }

  stop(): void {
    if (!this.wire.isOpen) return;
    this.unwatch?.();
    this.beat.cancel();
    this.flush.now();
    this.wire.broadcast({ type: 'bye' });
    this.wire.close();
    this.roster.clear();
    this.options.observer.status('disconnected');
  }

  refresh(): void {
    this.publisher.interrupt();
  }

  private stateChanged(): void {
    if (!this.publisher.hasReaders) return;
    const wait = this.lastPatchAt + this.options.debounce - this.options.clock.now();
    if (wait > 0) this.flush.within(wait);
    else this.flush.soon();
  }

  /** State goes first, so that a child holds an action's effects when it learns the result. */
  private sendChanges(): void {
    if (this.publisher.publish()) this.lastPatchAt = this.options.clock.now();
    for (const session of this.awaitingReply) this.sendReplies(session);
    this.awaitingReply.clear();
  }

  private sendReplies(session: Session): void {
    for (const reply of session.takeReplies()) this.wire.send(reply, session.address);
  }

  private receive(message: ProtocolMessage, sender: Address): void {
    switch (message.type) {
      case 'hello':
        return this.greet(message, sender);
      case 'resync':
      case 'actions':
      case 'ping':
      case 'pong':
      case 'leave':
        return this.serve(message, sender);
      case 'heartbeat':
        // It may be a dead host's last word, so only an answer proves that there are two.
        if (!sender.link) this.wire.send({ type: 'rival' }, sender);
        return;
      case 'rival':
        return this.meetRival(sender);
    }
  }

  private meetRival(rival: Address): void {
    if (rival.link || !this.isNewRival(rival.id)) return;
    this.wire.send({ type: 'rival' }, rival);
    const message =
      'Two hosts share one channel, so their children will disagree. Make one a child, or give each its own channel ("broadcastChannelName").';
    this.wire.report(new SyncError('duplicate-host', message), rival.id);
  }

  private greet({ attempt, except }: BodyOf<'hello'>, sender: Address): void {
    if (except === this.wire.address) return;
    const known = this.roster.at(sender);
    const current = known?.address.id === sender.id ? known : undefined;
    if (current && attempt < current.attempt) return;

    this.refuseOnError(sender, () => {
      const session =
        current?.attempt === attempt
          ? current
          : this.roster.open(sender, this.wire.peerAt(sender), attempt);
      this.roster.heardFrom(session);
      this.sendSnapshot(session);
    });
  }

  private serve(message: Exclude<FromChild, { type: 'hello' }>, sender: Address): void {
    const session = this.roster.at(sender);
    if (session?.id !== message.session) {
      if (message.type !== 'leave')
        this.wire.send({ type: 'bye', session: message.session }, sender);
      return;
    }
    if (message.type === 'leave') return this.roster.close(session);

    this.roster.heardFrom(session);
    switch (message.type) {
      case 'resync':
        return this.refuseOnError(sender, () => this.sendSnapshot(session));
      case 'ping':
        return this.wire.send({ type: 'heartbeat', seq: session.feed.seq }, sender);
      case 'pong':
        return session.confirm(message.seen);
      case 'actions':
        for (const [id, action] of session.accept(message)) this.run(session, id, action);
        // A result waits for the patch with its effects. A bare acknowledgement forces no patch.
        if (!this.awaitingReply.has(session)) this.sendReplies(session);
    }
  }

  private sendSnapshot(session: Session): void {
    const { clock } = this.options;
    if (clock.now() - session.lastSnapshotAt < SNAPSHOT_INTERVAL_MS) return;
    if (this.flush.scheduled) this.flush.now();
    const { id, attempt, feed, address } = session;
    try {
      const state = this.publisher.snapshot(feed);
      this.wire.send({ type: 'snapshot', attempt, session: id, seq: feed.seq, state }, address);
    } finally {
      session.lastSnapshotAt = clock.now();
    }
  }

  private refuseOnError(child: Address, work: () => void): void {
    try {
      work();
    } catch (cause) {
      const error = toSyncError(cause, 'transport', 'The host failed to serve a child');
      this.wire.report(error);
      this.wire.send({ type: 'refused', code: error.code, reason: error.message }, child);
    }
  }

  private run(session: Session, id: number, action: WireAction): void {
    const { store, transport, origin } = this.options;
    const sameOrigin = origin !== undefined && session.peer.origin === origin;
    try {
      store.run(decodeAction(action), session.peer, (outcome) => {
        if (this.roster.has(session)) {
          this.reply(
            session,
            encodeResult(id, outcome, { clones: !!transport.clones, sameOrigin }),
          );
        } else if (outcome.status === 'failed') {
          store.orphaned(outcome.error);
        }
      });
    } catch (cause) {
      const error = toSyncError(cause, 'malformed', 'The host cannot read an action');
      this.wire.report(error);
      this.reply(session, { id, status: 'refused', code: error.code, reason: error.message });
    }
  }

  private reply(session: Session, result: WireResult): void {
    session.finish(result);
    this.awaitingReply.add(session);
    this.flush.soon();
  }
}
