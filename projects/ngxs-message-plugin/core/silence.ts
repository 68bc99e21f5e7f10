import type { Clock } from './clock';
import { Job } from './job';
import { BEAT_MS } from './protocol/endpoint';

/*
 * How the plugin and the relay notice that the other end of a link has gone: they count the beats, one
 * a second, since that end last spoke. Each user has its own thresholds. A child, for example, pings
 * its host after 2 silent beats, and calls the host absent after 5.
 *
 * Beats are counted in place of time. A tab that slept for an hour has missed one beat, so it does not
 * take its own absence for the silence of its peer.
 */

/** The count alone, for an owner that watches several links on one timer. */
export class SilenceCounter {
  /** Beats since the other end last spoke. */
  beats = 0;

  count(): void {
    this.beats++;
  }

  reset(): void {
    this.beats = 0;
  }
}

/** A counter with a timer of its own. */
export class SilenceTimer extends SilenceCounter {
  private readonly beat: Job;

  /** @param onBeat is called after each beat has been counted */
  constructor(
    protected readonly clock: Clock,
    onBeat: () => void,
  ) {
    super();
    this.beat = new Job(clock, () => {
      this.start();
      this.count();
      onBeat();
    });
  }

  start(): void {
    this.beat.within(BEAT_MS);
  }

  stop(): void {
    this.beat.cancel();
  }
}
