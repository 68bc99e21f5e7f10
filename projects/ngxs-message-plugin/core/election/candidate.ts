import type { Child } from '../child/child';
import type { Clock, Stop } from '../clock';
import type { Host } from '../host/host';
import { decodeAction } from '../protocol/action-codec';
import {
  BEAT_MS,
  type Endpoint,
  type Observer,
  type Outcome,
  type PlainAction,
  type State,
} from '../protocol/endpoint';
import type { Election } from './election';
import { type Inheritance, Takeover } from './takeover';

/** A dispatch that never left, for the new host to run and settle. */
export type Unsent = [action: PlainAction, settle: (outcome: Outcome) => void];

export interface RoleListener {
  /** Another tab is the host. */
  queued?(): void;
  /** Lets a feature add to what a new host starts from. It calls `takeOver`, at once or soon. */
  inherit?: (inheritance: Inheritance, takeOver: (inheritance: Inheritance) => void) => void;
  host(inheritance: Inheritance, unsent: readonly Unsent[]): void;
  /** This tab is still the host, and what it writes now goes out with its last patch. */
  steppingDown?(): void;
  /** @param view what its children could see of its last state */
  steppedDown(view: State): void;
  /** Start-up is over, or has taken too long. This is called once. */
  ready?(): void;
}

export interface CandidateOptions {
  readonly child: Child;
  readonly host: Host;
  readonly election: Election;
  readonly roles: RoleListener;
  readonly observer: Observer;
  readonly clock: Clock;
}

/** The child's third beat ends the wait, so that it needs no timer of its own. */
const START_UP_MS = 2.5 * BEAT_MS;

/** A child that becomes the host when it wins the election, and a child again when it stops. */
export class Candidate implements Endpoint {
  /** `alone` is a host with no transport: with no election it might not be the only one. */
  private phase: 'stopped' | 'child' | 'host' | 'alone' = 'stopped';
  private withdraw?: Stop;
  private takeover?: Takeover;
  private isQueued = false;
  private isReady = false;

  constructor(private readonly options: CandidateOptions) {}

  start(): void {
    if (this.phase !== 'stopped') return;
    const { child, election, roles, observer, clock } = this.options;
    const { follower } = child;
    const deadline = clock.now() + START_UP_MS;
    const checkProgress = (): unknown => (this.hasJoined || clock.now() > deadline) && this.ready();
    this.phase = 'child';
    follower.canBeElected = true;
    if (!this.isReady) follower.onProgress = checkProgress;
    child.start();
    this.withdraw = election.enter(follower.wire.address, {
      queued: () => {
        this.isQueued = true;
        roles.queued?.();
        checkProgress();
      },
      won: () => {
        this.takeover = new Takeover(follower, election, clock, (inheritance) =>
          this.inherit('host', inheritance),
        );
      },
      failed: (error) => {
        observer.error(error);
        this.inherit('alone', { term: 0, history: follower.mirror });
      },
    });
  }

  stop(): void {
    const { phase, options } = this;
    if (phase === 'stopped' || phase === 'alone') return;
    this.phase = 'stopped';
    this.takeover?.cancel();
    if (phase === 'host') options.roles.steppingDown?.();
    // The last patch has to be on its way before the next host can begin.
    options[phase].stop();
    this.withdraw?.();
    if (phase === 'host') options.roles.steppedDown(options.host.viewFor());
  }

  refresh(): void {
    if (this.phase === 'child' || this.phase === 'host') this.options[this.phase].refresh();
  }

  /** A flush that is still queued when this tab takes over is among the actions that it then runs. */
  flush(): Promise<void> {
    const { host, child } = this.options;
    return this.phase === 'host' || this.phase === 'alone' ? host.flush() : child.flush();
  }

  /** It has the host's state, with the first effects of all that it has dispatched, or never will. */
  private get hasJoined(): boolean {
    const { follower, outbox } = this.options.child;
    const isInStep = follower.status === 'synced' && !follower.mirror.behind && outbox.allArrived;
    return this.isQueued && (isInStep || !!follower.obstacle);
  }

  private inherit(phase: 'host' | 'alone', inheritance: Inheritance): void {
    const { options, withdraw } = this;
    const takeOver = (whole: Inheritance): unknown =>
      this.phase === 'child' && this.withdraw === withdraw && this.promote(phase, whole);
    options.child.follower.onProgress = undefined;
    if (options.roles.inherit) options.roles.inherit(inheritance, takeOver);
    else takeOver(inheritance);
  }

  private promote(phase: 'host' | 'alone', inheritance: Inheritance): void {
    const { child, host, roles, observer } = this.options;
    this.phase = phase;
    child.retire();
    if (phase === 'host') host.start(inheritance.term + 1, inheritance.history.slices);
    else observer.status('synced');
    const unsent = child.outbox
      .takeQueued()
      .map(({ action, settle }): Unsent => [decodeAction(action, child.follower.wire), settle]);
    roles.host(inheritance, unsent);
    this.ready();
  }

  private ready(): void {
    if (this.isReady) return;
    this.isReady = true;
    this.options.child.follower.onProgress = undefined;
    this.options.roles.ready?.();
  }
}
