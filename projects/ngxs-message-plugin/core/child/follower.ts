import { advice } from '../advice';
import { firstTime } from '../first-time';
import type { GenerationNews, KnownGenerations } from '../generations/known-generations';
import type { EndpointOptions, State, SyncStatus } from '../protocol/endpoint';
import {
  type BodyOf,
  type Message,
  PROTOCOL_VERSION,
  type ProtocolMessage,
} from '../protocol/messages';
import type { StateHistory } from '../protocol/history';
import type { Peer } from '../protocol/transport';
import type { Address, Wire, WireListener } from '../protocol/wire';
import { SyncError, toSyncError } from '../sync-error';
import type { Flushes } from './flushes';
import { answerRecalls } from './handover';
import { HostLink } from './host-link';
import type { Log } from './log';
import { Mirror } from './mirror';
import type { Outbox } from './outbox';

/** A state for a child's store. */
export interface HostUpdate {
  readonly state: State;
  readonly history: StateHistory;
  readonly news?: GenerationNews;
  /** The host that has sent it. A state that a tab takes over, or keeps as it steps down, has none. */
  readonly host?: { readonly mayWrite?: boolean };
}

export interface FollowingStore {
  write(update: HostUpdate): void;
  /** Drops all that the store has of the host's state, and all that it was doing with it. */
  forget?(): void;
}

export interface FollowerOptions extends EndpointOptions {
  readonly store: FollowingStore;
  readonly generations: KnownGenerations;
}

/** What a child tells the election that it is a candidate in. */
export interface Candidacy {
  /** There from the moment that this tab has won, until it has the latest state. */
  readonly successor?: Successor;
  /** Takes each message that comes from no host. */
  hear(message: ProtocolMessage, sender: Address): void;
  /** Is called whenever the status may have changed, and once a beat at least. */
  checkProgress(): void;
}

/** The takeover of a child that has won the election. */
export interface Successor {
  /** No host may be followed any more. */
  readonly isRecalling: boolean;
  hostLost(): void;
}

/** Acts on what a child hears: joins a host, keeps the store in step with it, and tells the status. */
export class Follower implements WireListener {
  readonly link: HostLink;
  readonly mirror: Mirror;
  /** Why waiting alone will not help, when that is known. */
  obstacle?: SyncError;
  /** Whom the last host took this child for. */
  subject?: string | null;

  private readonly answerRecall: ReturnType<typeof answerRecalls>;
  private written?: State;
  private readonly isNewProblem = firstTime();
  private candidacy?: Candidacy;

  constructor(
    readonly wire: Wire,
    private readonly outbox: Outbox,
    private readonly log: Log,
    private readonly flushes: Flushes,
    private readonly options: FollowerOptions,
    private readonly onMoved: () => void,
  ) {
    this.mirror = new Mirror(wire);
    this.answerRecall = answerRecalls(wire, this.mirror, () => this.shutOutHost());
    this.link = new HostLink(wire, options, () => {
      if (!this.written && this.link.liveness.isAbsent && !this.obstacle) {
        wire.report(new SyncError('no-host', `No host has answered yet.${advice('no-answer')}`));
      }
      this.showStatus();
    });
  }

  get status(): SyncStatus {
    const { link } = this;
    if (!this.wire.isOpen || this.obstacle || link.liveness.isAbsent) return 'disconnected';
    if (!link.host) return this.written && !this.successor ? 'disconnected' : 'connecting';
    return link.awaitsSnapshot && this.mirror.behind ? 'connecting' : 'synced';
  }

  private get successor(): Successor | undefined {
    return this.candidacy?.successor;
  }

  start(candidacy?: Candidacy): void {
    this.candidacy = candidacy;
    this.wire.open(this);
    this.link.liveness.start();
    this.loseHost();
  }

  message(message: ProtocolMessage, link?: Peer): void {
    const { host } = this.link;
    const sender = { id: message.from, link };
    if (host?.id === sender.id && host.link === link) {
      this.hearHost(message, host.session);
    } else if (message.type === 'recall') {
      this.answerRecall(message, sender);
      this.candidacy?.hear(message, sender);
    } else if (message.type === 'snapshot') {
      // A host that is answering is never given up for another.
      if (!this.link.isUp) this.join(message, sender);
    } else if (message.type === 'heartbeat') {
      if (!host) this.link.sayHello();
    } else if (message.type === 'refused') {
      if (!host) this.refused(message);
    } else {
      this.candidacy?.hear(message, sender);
    }
  }

  mismatch({ type, ngxsMessage }: Message, error: SyncError): void {
    // Tabs of another `appVersion` hold an election of their own, so their host is none of ours.
    if (this.link.host || (this.candidacy && ngxsMessage === PROTOCOL_VERSION)) return;
    if (type === 'heartbeat' || type === 'refused') this.block(error);
  }

  blocked(error: SyncError): void {
    if (!this.link.isUp) this.block(error);
  }

  linked(): void {
    this.obstacle = undefined;
    this.link.ping();
    this.link.sayHello();
    this.showStatus();
  }

  alive(link: Peer): void {
    const { host, liveness } = this.link;
    if (this.obstacle || (host && host.link !== link)) return;
    liveness.reset();
    this.outbox.prolong();
    this.showStatus();
  }

  paused(link: Peer): void {
    if (link === this.link.host?.link) this.link.liveness.markAbsent();
    this.showStatus();
  }

  unlinked(link: Peer): void {
    if (link === this.link.host?.link) this.loseHost();
  }

  loseHost(): void {
    this.obstacle = undefined;
    this.link.seek();
    this.successor?.hostLost();
    this.outbox.closeSession();
  }

  /** Loses the host, and voids the snapshots that are still on their way from it. */
  shutOutHost(): void {
    this.link.attempt++;
    this.loseHost();
  }

  /** Nothing that this child had or wanted so far goes on to its next host. */
  endSession(why: string): void {
    this.subject = undefined;
    this.outbox.abandon(why);
    this.forgetState();
  }

  moved(): void {
    this.onMoved();
  }

  /**
   * Takes in the progress and the generations of a state, just before the store gets it.
   * @param isFirst it is the first state of its host
   */
  learn(state: State, history: StateHistory, isFirst: boolean): GenerationNews | undefined {
    this.log.unconfirmed?.confirm(history.progress);
    if (isFirst) this.log.meet(history.progress);
    const news = this.options.generations.learn(state, history.generations, isFirst);
    if (news?.isUserGone) this.outbox.failQueuedActions();
    return news;
  }

  showStatus(): void {
    this.options.observer.status(this.status, this.obstacle);
    this.candidacy?.checkProgress();
  }

  private hearHost(message: ProtocolMessage, session: number): void {
    if ('session' in message && message.session !== undefined && message.session !== session) {
      return;
    }
    const { link, mirror, outbox } = this;
    const wasSilent = link.liveness.isDoubtful;
    link.liveness.reset();

    switch (message.type) {
      case 'bye':
        return this.loseHost();
      case 'refused':
        if (mirror.behind) this.refused(message);
        break;
      case 'snapshot':
        // The store has to hear of new rights, also if the state is the same.
        if (message.mayWrite !== mirror.mayWrite) this.written = undefined;
        mirror.takeSnapshot(message);
        break;
      case 'patch':
        mirror.takePatch(message);
        if (link.liveness.owesPong) link.pong(outbox.seen);
        break;
      case 'results':
        mirror.expect(message.seq);
        outbox.record(message);
        break;
      case 'heartbeat':
        mirror.expect(message.seq);
        if (message.to !== this.wire.address) link.pong(outbox.seen);
    }
    this.catchUp(wasSilent);
    if (wasSilent) outbox.resume();
  }

  private join(snapshot: BodyOf<'snapshot'>, sender: Address): void {
    const { attempt, session } = snapshot;
    if (attempt !== this.link.attempt || this.successor?.isRecalling) return;
    const subject = snapshot.sub ?? null;
    if (this.subject !== undefined && this.subject !== subject) {
      this.endSession('the user has changed');
    }
    if (!this.mirror.restart(snapshot)) return;
    this.subject = subject;
    this.log.unconfirmed?.endSuspension(subject);
    // A host that does not say what its state holds is taken to hold all that was confirmed.
    if (!snapshot.progress) this.log.forgetUnsaved();
    this.link.open({ ...sender, session });
    this.outbox.openSession(session);
    // The store may have been this tab's own in the meantime.
    this.written = undefined;
    this.catchUp(false);
    this.outbox.flush();
  }

  /** Brings the store, the status and the pending dispatches in line with the mirror. */
  private catchUp(wasSilent: boolean): void {
    const { state, history, behind, mayWrite } = this.mirror;
    if (behind) {
      this.link.gapOpened(wasSilent);
    } else {
      this.link.gapClosed();
      this.obstacle = undefined;
    }
    const { store, generations } = this.options;
    const isNew = state !== this.written || history.generations !== generations.current;
    if (isNew && this.mirror.hasState) {
      const news = this.learn(state, history, !this.written);
      try {
        store.write({ state, history, news, host: { mayWrite } });
        this.written = state;
      } catch (cause) {
        return this.block(
          toSyncError(cause, 'config', "The child's store rejected the host's state"),
        );
      }
    }
    for (const { id, code, message } of history.storage?.problems ?? []) {
      if (this.isNewProblem(id)) this.options.observer.error(new SyncError(code, message));
    }
    this.showStatus();
    this.outbox.settleUpTo(this.mirror.seq);
    this.log.release(this.mirror.saved);
  }

  private refused({ code, reason, revokes }: BodyOf<'refused'>): void {
    if (revokes && this.written) this.forgetState();
    this.block(new SyncError(code, reason));
  }

  private forgetState(): void {
    this.written = undefined;
    this.mirror.clear();
    this.options.generations.forget();
    this.options.store.forget?.();
    this.log.clear();
  }

  private block(obstacle: SyncError): void {
    this.obstacle = obstacle;
    this.wire.report(obstacle);
    this.flushes.failAll(obstacle);
    this.showStatus();
  }
}
