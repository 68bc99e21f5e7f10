import { Job } from '../job';
import { BEAT_MS, type EndpointOptions } from '../protocol/endpoint';
import type { Publisher } from './publisher';
import type { Sessions } from './sessions';

export interface SchedulerOptions extends EndpointOptions {
  readonly debounce: number;
}

/** Decides when a host speaks of its own accord: a patch after a change, and else a heartbeat. */
export class PatchScheduler {
  /** Sends what has changed. */
  readonly flush: Job;
  private readonly beat: Job;
  private lastPatchAt = -Infinity;

  /** @param afterPatch sends what must not overtake the state */
  constructor(
    private readonly publisher: Publisher,
    private readonly sessions: Sessions,
    private readonly options: SchedulerOptions,
    afterPatch: () => void,
  ) {
    this.beat = new Job(options.clock, () => this.sendHeartbeat());
    const { transport, clock } = options;
    const send = (): void => {
      if (publisher.publish()) this.lastPatchAt = clock.now();
      afterPatch();
    };
    this.flush = new Job(clock, () => (transport.together ? transport.together(send) : send()));
  }

  start(): void {
    this.beat.now();
  }

  stop(): void {
    this.beat.cancel();
    this.flush.now();
  }

  keepBeating(): void {
    this.beat.within(BEAT_MS);
  }

  stateChanged(): void {
    if (!this.publisher.isFollowed || this.flush.isImminent) return;
    const wait = this.lastPatchAt + this.options.debounce - this.options.clock.now();
    // A logout waits for nothing: its page may be about to go, and other windows still show the user.
    if (wait > 0 && !this.publisher.hasNewGenerations) this.flush.within(wait);
    else this.flush.soon();
  }

  private sendHeartbeat(): void {
    const { transport, clock } = this.options;
    this.sessions.beat();
    // A host with no child needs no timer, unless a child may be waiting behind a connection.
    if (this.sessions.size > 0 || transport.revive) this.keepBeating();
    // A recent patch for all has said as much. A shared channel needs heartbeats to reveal rivals.
    const isBusy = clock.now() - this.lastPatchAt < BEAT_MS / 2;
    if (!(isBusy && transport.linked && this.publisher.hasOneView)) this.publisher.announce();
  }
}
