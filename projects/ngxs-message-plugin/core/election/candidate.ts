import type { Child } from '../child/child';
import type { Stop } from '../clock';
import type { Host } from '../host/host';
import type { Endpoint, Observer, State } from '../protocol/endpoint';
import type { Election } from './election';

export interface RoleListener {
  /** Another tab is the host, or will be. */
  child(): void;
  /** @param inherited the latest state that any surviving tab had, unless this is the first host */
  host(inherited?: State): void;
}

export interface CandidateOptions {
  readonly child: Child;
  readonly host: Host;
  readonly election: Election;
  readonly roles: RoleListener;
  readonly observer: Observer;
}

/** A child that becomes the host when it wins the election, and a child again when it stops. */
export class Candidate implements Endpoint {
  /** `alone` is a host with no transport: with no election it might not be the only one. */
  private phase: 'stopped' | 'child' | 'host' | 'alone' = 'stopped';
  private withdraw?: Stop;

  constructor(private readonly options: CandidateOptions) {}

  start(): void {
    if (this.phase !== 'stopped') return;
    const { child, host, election, roles, observer } = this.options;
    this.phase = 'child';
    child.start();
    this.withdraw = election.enter(child.address, {
      queued: () => roles.child(),
      won: () =>
        child.succeed(election, ({ term, state }) => {
          this.promote('host', () => host.start(term + 1), state);
        }),
      failed: (error) => {
        observer.error(error);
        this.promote('alone', () => observer.status('synced'));
      },
    });
  }

  stop(): void {
    const { phase, options } = this;
    if (phase === 'stopped' || phase === 'alone') return;
    this.phase = 'stopped';
    // The last patch has to be on its way before the next host can begin.
    options[phase].stop();
    this.withdraw?.();
    if (phase === 'host') options.roles.child();
  }

  refresh(): void {
    if (this.phase === 'child' || this.phase === 'host') this.options[this.phase].refresh();
  }

  private promote(phase: 'host' | 'alone', start: () => void, inherited?: State): void {
    const { child, roles } = this.options;
    this.phase = phase;
    child.retire();
    start();
    roles.host(inherited);
  }
}
