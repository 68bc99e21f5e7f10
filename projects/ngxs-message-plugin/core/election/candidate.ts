import type { Child } from '../child/child';
import type { Candidacy, Successor } from '../child/follower';
import type { Clock, Stop } from '../clock';
import type { GenerationNews } from '../generations/known-generations';
import type { GenerationTracker } from '../generations/tracker';
import type { Host } from '../host/host';
import type { Endpoint, Observer, Outcome, State } from '../protocol/endpoint';
import type { BodyOf, ProtocolMessage, WireAction } from '../protocol/messages';
import { type ChildRequest, decodeRequest } from '../protocol/requests';
import type { Address } from '../protocol/wire';
import type { Election } from './election';
import { OtherTabs } from './other-tabs';
import { type Inheritance, takeIfAhead, Takeover } from './takeover';

/** A request that never left, for the new host to run and settle. */
export type Unsent = [request: ChildRequest, settle: (outcome: Outcome) => void];

/** What a new host has from its time as a child, beside the state. */
export interface Backlog {
  readonly unsent: readonly Unsent[];
  /** The entries of tabs that have gone. */
  readonly carried: readonly WireAction[];
}

/** Makes this tab the host. Returns false if the tab has lost the election in the meantime. */
export type TakeOver = (inheritance: Inheritance) => boolean;

/** What a store has to do as an election goes on. */
export interface RoleListener {
  /** Another tab is the host. */
  queued?(): void;
  /** This tab has won. It may add to what it starts from, and calls `takeOver` at once or soon. */
  elected?(inheritance: Inheritance, takeOver: TakeOver): void;
  /** @param news the generations that the inherited state has ended */
  host(inheritance: Inheritance, backlog: Backlog, news?: GenerationNews): void;
  /**
   * This tab stops as a child, and will not learn whether its last writes arrive.
   * @param hasHost it has sent them to a host, which may have closed just now
   */
  leaving?(hasHost: boolean): void;
  /** This tab is still the host, and what it writes now goes out with its last patch. */
  steppingDown?(): void;
  /** @param view what its children could see of its last state */
  steppedDown(view: State): void;
  /** This tab is the host, or has the host's state. This is called once. */
  ready?(): void;
}

export interface CandidateOptions {
  readonly child: Child;
  readonly host: Host;
  readonly generations: GenerationTracker;
  readonly election: Election;
  readonly roles: RoleListener;
  readonly observer: Observer;
  readonly clock: Clock;
}

/** A child that becomes the host when it wins the election, and a child again when it stops. */
export class Candidate implements Endpoint, Candidacy {
  readonly otherTabs: OtherTabs;

  /**
   * An `elected` tab has the latest state, and may be reading the storage. `alone` is a host with no
   * transport: with no election it might not be the only one.
   */
  private phase: 'stopped' | 'child' | 'elected' | 'host' | 'alone' = 'stopped';
  private withdraw?: Stop;
  private takeover?: Takeover;
  /** Another tab has won, and this tab has neither joined it nor heard its `bye`. */
  private hasUnmetHost = false;
  private isQueued = false;
  private isReady = false;

  constructor(private readonly options: CandidateOptions) {
    this.otherTabs = new OtherTabs(options.child);
  }

  /** This tab has not been elected, and no host has sent it a state. */
  get isWaitingForHost(): boolean {
    return this.phase === 'child' && !this.options.child.follower.mirror.hasState;
  }

  get successor(): Successor | undefined {
    return this.takeover?.isOver ? undefined : this.takeover;
  }

  start(): void {
    if (this.phase !== 'stopped') return;
    const { child, election, roles, observer, clock } = this.options;
    const { follower } = child;
    this.phase = 'child';
    child.start(this);
    this.withdraw = election.enter(follower.wire.address, {
      queued: () => {
        this.isQueued = true;
        roles.queued?.();
        this.checkProgress();
      },
      won: () => {
        this.takeover = new Takeover(follower, election, clock, (inheritance) =>
          this.prepare('host', inheritance),
        );
        this.takeover.start(!!follower.link.host || this.hasUnmetHost);
      },
      failed: (error) => {
        observer.error(error);
        this.prepare('alone', { term: 0, history: follower.mirror.history });
      },
    });
  }

  stop(): void {
    const { phase } = this;
    const { child, host, roles } = this.options;
    if (phase === 'stopped' || phase === 'alone') return;
    this.phase = 'stopped';
    this.takeover?.cancel();
    if (phase === 'host') roles.steppingDown?.();
    if (phase === 'host') host.handOver(this.takeover?.rivals ?? []);
    // The last patch has to be on its way before the next host can begin.
    if (phase === 'host') host.stop();
    else child.stop(() => this.lastWords());
    this.withdraw?.();
    if (phase === 'host') roles.steppedDown(host.viewFor());
  }

  refresh(): void {
    if (this.phase !== 'stopped' && this.phase !== 'alone') this.endpoint.refresh();
  }

  reconnect(): void {
    this.refresh();
  }

  /** A flush that is still queued when this tab takes over is among the requests that it then runs. */
  flush(): Promise<void> {
    const { endpoint } = this;
    const { child } = this.options;
    return endpoint === child ? child.flush() : child.log.rejectIfLost(endpoint.flush());
  }

  hear(message: ProtocolMessage, sender: Address): void {
    const { child } = this.options;
    if (message.type === 'recall' || message.type === 'bye') {
      this.hasUnmetHost = message.type === 'recall';
    } else if (message.type === 'leave') {
      if (message.entries) child.log.unconfirmed?.carry(message.entries);
    } else if (message.type === 'hello') {
      if (message.asksTabs) this.otherTabs.answer(sender);
    } else if (message.type === 'handover') {
      if (message.entries) this.otherTabs.take(message);
      else if (this.successor) this.takeover?.take(message, sender.id);
      else if (this.isBetweenHosts) takeIfAhead(child.follower.mirror, message);
    }
  }

  checkProgress(): void {
    if (this.options.child.follower.link.host) this.hasUnmetHost = false;
    if (!this.isReady && this.phase !== 'elected' && this.hasJoined) this.ready();
  }

  private get isBetweenHosts(): boolean {
    return this.phase === 'child' && !this.options.child.follower.link.host;
  }

  private get endpoint(): Endpoint {
    return this.phase === 'host' || this.phase === 'alone' ? this.options.host : this.options.child;
  }

  /** It has the host's state, with the first effects of all that it has dispatched, or never will. */
  private get hasJoined(): boolean {
    const { follower, outbox } = this.options.child;
    const isInStep = follower.status === 'synced' && !follower.mirror.behind && outbox.allArrived;
    return this.isQueued && (isInStep || !!follower.obstacle);
  }

  /** The host may be closing or blocked, so the other tabs are given this tab's entries too. */
  private lastWords(): Pick<BodyOf<'leave'>, 'entries'> {
    const { child, roles, generations } = this.options;
    generations.completeByTime();
    roles.leaving?.(!!child.follower.link.host);
    child.failOvertakenActions();
    const entries = child.log.unconfirmed?.handOn() ?? [];
    return entries.length > 0 ? { entries } : {};
  }

  private prepare(phase: 'host' | 'alone', inheritance: Inheritance): void {
    const { roles } = this.options;
    const { withdraw } = this;
    const takeOver: TakeOver = (whole) => {
      const isStillElected = this.phase === 'elected' && this.withdraw === withdraw;
      if (isStillElected) this.promote(phase, whole);
      return isStillElected;
    };
    this.phase = 'elected';
    if (roles.elected) roles.elected(inheritance, takeOver);
    else takeOver(inheritance);
  }

  private promote(phase: 'host' | 'alone', inheritance: Inheritance): void {
    const { child, host, roles, observer } = this.options;
    const { term, state, history } = inheritance;
    this.phase = phase;
    child.retire();
    child.failOvertakenActions();
    const news = state && child.follower.learn(state, history, true);
    // A tab that inherits no state keeps its own, and with it the writes that its own holds.
    host.inherit(state ? history : { slices: history.slices });
    if (phase === 'host') host.start(term + 1);
    else observer.status('synced');
    const unsent = child.outbox
      .takeQueued()
      .map(({ action, settle }): Unsent => [decodeRequest(action, child.codec), settle]);
    const carried = child.log.unconfirmed?.encoded('carried') ?? [];
    roles.host(inheritance, { unsent, carried }, news);
    child.log.clear();
    this.ready();
  }

  private ready(): void {
    if (this.isReady) return;
    this.isReady = true;
    this.options.roles.ready?.();
  }
}
