import type { Clock } from '../clock';
import { Job } from '../job';
import { BEAT_MS, BEATS_UNTIL_ABSENT } from '../protocol/endpoint';

const BEATS_UNTIL_PING = 2;
const BEATS_UNTIL_SEEK = 3;

/** How long a child's host has been silent, and what that means. */
export class Liveness {
  private readonly beat: Job;
  /** Beats since the host last spoke, or since the child began to look for one. */
  private silence = 0;
  private pongDueAt = 0;

  constructor(
    private readonly clock: Clock,
    onBeat: () => void,
  ) {
    this.beat = new Job(clock, () => {
      this.start();
      this.silence++;
      onBeat();
    });
  }

  /** It is time to ask the host for a word. */
  get isQuiet(): boolean {
    return this.silence >= BEATS_UNTIL_PING;
  }

  /** It is time to hold actions back, and to look for another host. */
  get isDoubtful(): boolean {
    return this.silence >= BEATS_UNTIL_SEEK;
  }

  get isAbsent(): boolean {
    return this.silence >= BEATS_UNTIL_ABSENT;
  }

  get owesPong(): boolean {
    return this.clock.now() >= this.pongDueAt;
  }

  start(): void {
    this.beat.within(BEAT_MS);
  }

  stop(): void {
    this.beat.cancel();
  }

  reset(): void {
    this.silence = 0;
  }

  markAbsent(): void {
    this.silence = BEATS_UNTIL_ABSENT;
  }

  /** Each session has a pace of its own, so that not all children answer the same patch. */
  ponged(session: number): void {
    this.pongDueAt = this.clock.now() + BEAT_MS + ((session * 97) % BEAT_MS);
  }
}
