import type { Stop } from '../clock';
import { firstTime } from '../first-time';
import { Job } from '../job';
import {
  BEAT_MS,
  type Endpoint,
  type EndpointOptions,
  type Outcome,
  type PlainAction,
  type State,
} from '../protocol/endpoint';
import type { BodyOf, FromChild, ProtocolMessage } from '../protocol/messages';
import type { Peer } from '../protocol/transport';
import { type Address, Wire } from '../protocol/wire';
import { SyncError, toSyncError } from '../sync-error';
import { Publisher } from './publisher';
import { Roster } from './roster';
import { type ActionStore, Runner } from './runner';
import type { Session } from './session';
import type { ViewRules } from './view';

export interface HostStore extends ActionStore {
  state(): State;
  watch(onChange: () => void): Stop;
}

export interface HostOptions extends EndpointOptions, ViewRules {
  readonly store: HostStore;
  readonly debounce: number;
  readonly origin?: string;
}

/** Requests that piled up while the host was busy get one snapshot between them. */
const SNAPSHOT_INTERVAL_MS = 200;

const MAX_PARTING_SNAPSHOTS = 8;

/** Owns the state: publishes it to the children, and runs their actions. */
export class Host implements Endpoint {
  private readonly wire: Wire;
  private readonly publisher: Publisher;
  private readonly roster: Roster;
  private readonly runner: Runner;
  private readonly flush: Job;
  private readonly beat: Job;
  private readonly isNewRival = firstTime();
  private term = 1;
  private lastPatchAt = -Infinity;
  private unwatch?: Stop;

  constructor(private readonly options: HostOptions) {
    const { transport, observer, clock, store, origin } = options;
    this.wire = new Wire(transport, observer);
    this.publisher = new Publisher(this.wire, transport, () => store.state(), options);
    this.roster = new Roster(this.publisher, (peers) => observer.peers(peers));
    this.runner = new Runner({
      store,
      origin,
      wire: this.wire,
      roster: this.roster,
      clones: !!transport.clones,
      flush: () => this.flush.soon(),
    });
    this.flush = new Job(clock, () => this.sendChanges());
    this.beat = new Job(clock, () => {
      this.beat.within(BEAT_MS);
      this.roster.beat();
      // A recent patch for all has said as much. A shared channel needs heartbeats to reveal rivals.
      const isBusy = clock.now() - this.lastPatchAt < BEAT_MS / 2;
      if (!(isBusy && transport.linked && this.publisher.hasOneView)) this.publisher.announce();
    });
  }

  start(term = 1): void {
    if (this.wire.isOpen) return;
    this.term = term;
    this.wire.open({
      message: (message, link) => this.receive(message, { id: message.from, link }),
      // Any answer tells that child which version this host speaks.
      mismatch: ({ type, from }, _, link) =>
        type === 'hello' && this.wire.send({ type: 'heartbeat', seq: 0 }, { id: from, link }),
      paused: (link) => this.withSession(link, (session) => this.roster.markAbsent(session)),
      unlinked: (link) => this.withSession(link, (session) => this.roster.close(session)),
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
    this.catchUpAbsent();
    this.wire.broadcast({ type: 'bye' });
    this.wire.close();
    this.roster.clear();
    this.options.observer.status('disconnected');
  }

  refresh(): void {
    this.wire.revive();
    this.publisher.interrupt();
  }

  /** Shows an action that has ended here to the children that `hears` picks, after its effects. */
  mirror(action: PlainAction, outcome: Outcome, hears: (peer: Peer) => boolean): void {
    this.runner.mirror(action, outcome, hears);
  }

  /** A tab that hangs gets no patches if no other is there, yet it may be the next host. */
  private catchUpAbsent(): void {
    if (this.options.transport.linked || this.publisher.hasReaders) return;
    for (const session of this.roster.all.slice(-MAX_PARTING_SNAPSHOTS)) {
      this.refuseOnError(session.address, () => this.sendSnapshot(session));
    }
  }

  private withSession(link: Peer, act: (session: Session) => void): void {
    const session = this.roster.at({ id: link.id, link });
    if (session) act(session);
  }

  private stateChanged(): void {
    if (!this.publisher.hasReaders || this.flush.isImminent) return;
    const wait = this.lastPatchAt + this.options.debounce - this.options.clock.now();
    if (wait > 0) this.flush.within(wait);
    else this.flush.soon();
  }

  /** State goes first, so that a child holds an action's effects when it learns the result. */
  private sendChanges(): void {
    if (this.publisher.publish()) this.lastPatchAt = this.options.clock.now();
    this.runner.sendWaiting();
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
      if (message.type !== 'leave') {
        this.wire.send({ type: 'bye', session: message.session }, sender);
      }
      return;
    }
    if (message.type === 'leave') return this.roster.close(session);

    this.roster.heardFrom(session);
    switch (message.type) {
      case 'resync':
        return this.refuseOnError(sender, () => this.sendSnapshot(session));
      case 'ping':
        this.wire.send({ type: 'heartbeat', seq: session.feed.seq }, sender);
        return;
      case 'pong':
        // A child asks again for the results of its own actions, but not for mirrored ones.
        if (session.isMissingResults(message.seen)) this.runner.acknowledge(session);
        return;
      case 'actions':
        for (const [id, action] of session.accept(message)) this.runner.run(session, id, action);
        this.runner.acknowledge(session);
    }
  }

  private sendSnapshot(session: Session): void {
    const { clock } = this.options;
    if (clock.now() - session.lastSnapshotAt < SNAPSHOT_INTERVAL_MS) return;
    if (this.flush.scheduled) this.flush.now();
    const { id, attempt, feed, address } = session;
    try {
      const state = this.publisher.snapshot(feed);
      const failure = this.wire.send(
        { type: 'snapshot', attempt, session: id, term: this.term, seq: feed.seq, state },
        address,
      );
      if (failure?.code === 'limit') throw failure;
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
}
