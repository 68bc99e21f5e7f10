import type { Stop } from '../clock';
import { answerToOtherVersion, EVERYONE } from '../older-releases/messages';
import type { Endpoint, Outcome, PlainAction, State } from '../protocol/endpoint';
import type { StateHistory } from '../protocol/history';
import type { BodyOf, Message, ProtocolMessage, WireAction } from '../protocol/messages';
import type { Position } from '../protocol/position';
import type { StorageStatus } from '../protocol/storage-status';
import type { Peer, RoomStatus } from '../protocol/transport';
import { type Address, Wire } from '../protocol/wire';
import type { SyncError } from '../sync-error';
import { RequestRunner, type RequestStore } from './request-runner';
import { ChildMessages } from './child-messages';
import { PatchScheduler, type SchedulerOptions } from './patch-scheduler';
import { Publisher, type PublisherOptions } from './publisher';
import { watchForRivals } from './rivals';
import type { Session } from './session';
import { Sessions } from './sessions';
import { WaitingRoom } from './waiting-room';

export interface HostStore extends RequestStore {
  defaults?(): State;
  mayWrite?(peer: Peer): boolean | undefined;
  /** Resolves once the present state is in the storage, if there is one. */
  save?(): Promise<void>;
  storageStatus?(): StorageStatus | undefined;
  /** Resolves when a new child may be given the state. With nothing to wait for, it returns nothing. */
  beforeServing?(): Promise<void> | undefined;
  roomChanged?(status: RoomStatus): void;
  /** Throws if this host cannot move to another room. */
  checkMayMove?(): void;
  /** Puts the shared slices back to their defaults, as they were another room's. */
  forget?(): void;
  /** A SharedWorker ends with its last tab, and gets no other warning. */
  lastChildLeft?(): void;
  watch(onChange: () => void): Stop;
}

export interface HostOptions extends SchedulerOptions, PublisherOptions {
  readonly store: HostStore;
  readonly origin?: string;
}

const MAX_PARTING_SNAPSHOTS = 8;

/** Owns the state: publishes it to the children, and runs their actions. */
export class Host implements Endpoint {
  private readonly wire: Wire;
  private readonly publisher: Publisher;
  private readonly sessions: Sessions;
  private readonly runner: RequestRunner;
  private readonly scheduler: PatchScheduler;
  private readonly messages: ChildMessages;
  private readonly waitingRoom: WaitingRoom;
  private readonly meetRival: ReturnType<typeof watchForRivals>;
  private term = 1;
  private isTakingRequests = true;
  private unwatch?: Stop;

  constructor(private readonly options: HostOptions) {
    const { observer, clock, store, origin, ledger } = options;
    const wire = new Wire(options);
    const publisher = new Publisher(wire, options);
    const sessions = new Sessions(publisher, (peers) => {
      observer.peers(peers);
      if (peers.length === 0) store.lastChildLeft?.();
    });
    const scheduler = new PatchScheduler(publisher, sessions, options, () => runner.sendWaiting());
    const runner = new RequestRunner({ store, origin, ledger, wire, sessions, scheduler });
    const term = (): number => this.term;
    this.wire = wire;
    this.publisher = publisher;
    this.sessions = sessions;
    this.scheduler = scheduler;
    this.runner = runner;
    this.messages = new ChildMessages({
      clock,
      wire,
      sessions,
      publisher,
      scheduler,
      runner,
      term,
    });
    this.waitingRoom = new WaitingRoom(
      (hello, sender) => this.messages.greet(hello, sender),
      () => store.beforeServing?.(),
    );
    this.meetRival = watchForRivals(wire);
  }

  get position(): Position {
    return { term: this.term, seq: this.publisher.seq };
  }

  /** Goes on from an earlier host's state. What is not given stays as this host has it. */
  inherit(history: Partial<StateHistory>): void {
    this.publisher.inherit(history.slices ?? []);
    if (history.progress) this.options.ledger?.inherit(history.progress);
  }

  start(term = 1): void {
    if (this.wire.isOpen) return;
    this.term = term;
    this.options.ledger?.begin();
    this.wire.open({
      message: (message, link) => this.receive(message, { id: message.from, link }),
      mismatch: (message, error, link) => this.answerOtherVersion(message, error, link),
      alive: (link) => this.withSession(link, (session) => this.sessions.heardFrom(session)),
      changed: (link) => this.withSession(link, (session) => this.messages.reconsider(session)),
      paused: (link) => this.withSession(link, (session) => this.sessions.markAbsent(session)),
      unlinked: (link) => {
        this.waitingRoom.leave({ id: link.id, link });
        this.withSession(link, (session) => this.sessions.close(session));
      },
      replaced: (link) =>
        this.withSession(link, ({ id, address }) =>
          this.wire.send({ type: 'bye', session: id }, address),
        ),
      room: (status) => this.roomChanged(status),
      blocked: (error) => this.refused(error),
    });
    this.unwatch = this.options.store.watch(() => this.scheduler.stateChanged());
    this.options.observer.status('synced');
    this.scheduler.start();
  }

  stop(): void {
    if (!this.wire.isOpen) return;
    this.unwatch?.();
    this.waitingRoom.clear();
    this.scheduler.stop();
    this.catchUpAbsent();
    this.wire.broadcast({ type: 'bye' });
    this.wire.close();
    this.sessions.clear();
    // A parting snapshot must not be what a child gets when this tab is the host again.
    this.publisher.interrupt();
    this.options.observer.status('disconnected');
  }

  /** Broadcasts the state if one of these tabs, which may succeed this host, has not joined it. */
  handOver(addresses: readonly string[]): void {
    const { wire, publisher, sessions } = this;
    if (addresses.every((id) => sessions.at({ id }))) return;
    const everyone = wire.peerAt({ id: EVERYONE });
    this.scheduler.flush.now();
    try {
      const contents = publisher.snapshot(publisher.feedFor(everyone));
      wire.broadcast({ type: 'handover', term: this.term, ...contents });
    } catch (error) {
      wire.report(error as SyncError);
    }
  }

  /** Hears no more children, so that the state can be saved for good before the host stops. */
  stopTakingRequests(): void {
    this.isTakingRequests = false;
    this.waitingRoom.clear();
  }

  /** The store's `storageStatus` has changed, or it has saved further entries. */
  storageChanged(): void {
    if (this.wire.isOpen) this.scheduler.stateChanged();
  }

  refresh(): void {
    this.wire.revive();
    this.publisher.interrupt();
  }

  /** Its children keep their sessions, unless it has moved to another room. */
  reconnect(): void {
    const { transport, observer, store } = this.options;
    if (!transport.hasRooms) return this.refresh();
    if (transport.hasMoved?.()) {
      store.checkMayMove?.();
      this.stop();
      store.forget?.();
      transport.forgetRoom?.();
      this.start(this.term);
    } else {
      this.wire.revive();
      transport.redial?.();
    }
    observer.status('connecting');
  }

  async flush(): Promise<void> {
    if (this.wire.isOpen) this.scheduler.flush.now();
    await this.options.store.save?.();
  }

  /** Shows an action that has ended here to the children that `hears` picks, after its effects. */
  mirror(action: PlainAction, outcome: Outcome, hears: (peer: Peer) => boolean): void {
    this.runner.mirror(action, outcome, hears);
  }

  /** Merges the entries of a tab that has gone, and so will hear of no result. */
  mergeLeftEntries(entries: readonly WireAction[], peer = this.wire.peerAt({ id: 'left' })): void {
    for (const entry of entries) this.runner.runUnanswered(entry, peer);
  }

  /** What a peer may see of a state. On a shared channel that is the same for all. */
  viewFor(peer?: Peer, state = this.options.store.state()): State {
    return this.publisher.viewFor(state, peer);
  }

  private roomChanged(status: RoomStatus): void {
    const { store, observer } = this.options;
    store.roomChanged?.(status);
    if (status !== 'held') return;
    observer.status('synced');
  }

  /** No child can reach a host that its relay has refused for good. */
  private refused(error: SyncError): void {
    if (!this.options.transport.hasRooms) return;
    this.options.observer.status('disconnected', error);
  }

  /** A tab that hangs gets no patches if no other is there, yet it may be the next host. */
  private catchUpAbsent(): void {
    if (this.options.transport.linked || this.sessions.anyPresent) return;
    for (const session of this.sessions.all.slice(-MAX_PARTING_SNAPSHOTS)) {
      this.messages.sendSnapshot(session);
    }
  }

  private withSession(link: Peer, act: (session: Session) => void): void {
    const session = this.sessions.at({ id: link.id, link });
    if (session) act(session);
  }

  /**
   * Any answer tells the sender which version this host is. A host gets one too, as its tab may have
   * been elected before its `hello` was answered. An answer is addressed, so it is not answered in turn.
   */
  private answerOtherVersion(heard: Message, error: SyncError, link?: Peer): void {
    const { type, from, to = EVERYONE } = heard;
    if (type !== 'hello' && (type !== 'heartbeat' || to !== EVERYONE)) return;
    this.wire.send(answerToOtherVersion(heard, error), { id: from, link });
  }

  private takeLeaveMessage({ entries }: BodyOf<'leave'>, sender: Address): void {
    this.waitingRoom.leave(sender);
    if (!entries) return;
    // Requests of the session may be waiting for a lazy state, and these come behind those.
    const peer = this.sessions.at(sender)?.peer ?? this.wire.peerAt(sender);
    this.mergeLeftEntries(entries, peer);
  }

  private receive(message: ProtocolMessage, sender: Address): void {
    if (!this.isTakingRequests) return;
    if (message.type === 'leave' && message.anySession) this.takeLeaveMessage(message, sender);
    switch (message.type) {
      case 'hello':
        if (message.except === this.wire.address) return;
        return this.waitingRoom.enter(message, sender);
      case 'resync':
      case 'actions':
      case 'ping':
      case 'pong':
      case 'leave':
        return this.messages.serve(message, sender);
      case 'heartbeat':
      case 'rival':
        return this.meetRival(message.type, sender);
    }
  }
}
