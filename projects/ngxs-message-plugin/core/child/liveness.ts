import { BEAT_MS, BEATS_UNTIL_ABSENT } from '../protocol/endpoint';
import { SilenceTimer } from '../silence';

const BEATS_UNTIL_PING = 2;
const BEATS_UNTIL_SEEK = 3;

/**
 * What the silence of its host means to a child. A child with no host counts from when it began to
 * look for one.
 */
export class Liveness extends SilenceTimer {
  private pongDueAt = 0;

  /** The child should ping the host. */
  get isQuiet(): boolean {
    return this.beats >= BEATS_UNTIL_PING;
  }

  /** The child should hold its actions back, and look for another host. */
  get isDoubtful(): boolean {
    return this.beats >= BEATS_UNTIL_SEEK;
  }

  /** The child should report that it is disconnected. */
  get isAbsent(): boolean {
    return this.beats >= BEATS_UNTIL_ABSENT;
  }

  /** The child should answer the next patch, so that the host knows that it is still there. */
  get owesPong(): boolean {
    return this.clock.now() >= this.pongDueAt;
  }

  markAbsent(): void {
    this.beats = BEATS_UNTIL_ABSENT;
  }

  /** Each session has a pace of its own, so that not all children answer the same patch. */
  ponged(session: number): void {
    this.pongDueAt = this.clock.now() + BEAT_MS + ((session * 97) % BEAT_MS);
  }
}
