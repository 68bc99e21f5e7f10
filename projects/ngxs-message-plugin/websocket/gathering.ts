import { type Clock, Job } from '../core';

/** The more children have asked of late, the longer it pays to wait for the next. */
const RECENT_MS = 5000;
const WAIT_FOR_EACH_MS = 50;
const LONGEST_LULL_MS = 1000;

/** Well before a child reports that no host answers. */
const LONGEST_WAIT_MS = 2500;

/** With a view for each child, a crowd takes long enough that the host must stop for breath. */
const LONGEST_TURN_MS = 1000;

/** Has a crowd's requests for the state answered together, so that one upload serves them all. */
export class Gathering {
  private readonly waiting = new Map<string, () => void>();
  /** When each child last asked, the earliest first. */
  private readonly recent = new Map<string, number>();
  private dueAt = Infinity;
  private readonly turn: Job;

  constructor(private readonly clock: Clock) {
    this.turn = new Job(clock, () => this.answer());
  }

  /** A child that asks alone is answered at once. */
  add(id: string, answer: () => void): void {
    const { recent, waiting, turn } = this;
    const now = this.clock.now();
    const isRepeat = waiting.has(id);
    waiting.set(id, answer);
    if (isRepeat) return;

    recent.delete(id);
    for (const [other, askedAt] of recent) {
      if (now - askedAt < RECENT_MS) break;
      recent.delete(other);
    }
    this.dueAt = Math.min(this.dueAt, now + LONGEST_WAIT_MS);
    const wait = Math.min(recent.size * WAIT_FOR_EACH_MS, LONGEST_LULL_MS, this.dueAt - now);
    recent.set(id, now);
    turn.cancel();
    if (wait > 0) turn.within(wait);
    else turn.now();
  }

  remove(id: string): void {
    this.waiting.delete(id);
  }

  clear(): void {
    this.waiting.clear();
    this.turn.now();
  }

  private answer(): void {
    const until = this.clock.now() + LONGEST_TURN_MS;
    for (const [id, answer] of this.waiting) {
      if (this.clock.now() > until) return this.turn.within(0);
      this.waiting.delete(id);
      answer();
    }
    this.dueAt = Infinity;
  }
}
