import { type Clock, Job } from '../core';

/** The more children have asked of late, the longer it pays to wait for the next. */
const RECENT_MS = 5000;
const WAIT_PER_RECENT_CHILD_MS = 50;
const LONGEST_GAP_MS = 1000;

/** A batch is answered well before a child reports that no host answers. */
const LONGEST_WAIT_MS = 2500;

/** With a view for each child, a batch takes so long that the host must yield between tasks. */
const LONGEST_TASK_MS = 1000;

/**
 * Delays the children's requests for a large snapshot, so that one upload serves many of them.
 *
 * For example, 100 children reconnect within a second of a relay's restart. The first is answered at
 * once. The second waits 50 ms for company, and each further request restarts the wait and makes it
 * longer. When requests stop coming, or after 2.5 s, all that wait are answered together.
 */
export class SnapshotBatcher {
  /** For each child that waits, the function that hands its request to the host. */
  private readonly waiting = new Map<string, () => void>();
  /** When each child last asked, the earliest first. */
  private readonly askedAt = new Map<string, number>();
  private dueAt = Infinity;
  private readonly answering: Job;

  constructor(private readonly clock: Clock) {
    this.answering = new Job(clock, () => this.answer());
  }

  /** A child that asks alone is answered at once. */
  add(id: string, answer: () => void): void {
    const { askedAt, waiting, answering } = this;
    const now = this.clock.now();
    const isRepeat = waiting.has(id);
    waiting.set(id, answer);
    if (isRepeat) return;

    askedAt.delete(id);
    for (const [other, time] of askedAt) {
      if (now - time < RECENT_MS) break;
      askedAt.delete(other);
    }
    this.dueAt = Math.min(this.dueAt, now + LONGEST_WAIT_MS);
    const wait = Math.min(
      askedAt.size * WAIT_PER_RECENT_CHILD_MS,
      LONGEST_GAP_MS,
      this.dueAt - now,
    );
    askedAt.set(id, now);
    answering.cancel();
    if (wait > 0) answering.within(wait);
    else answering.now();
  }

  remove(id: string): void {
    this.waiting.delete(id);
  }

  clear(): void {
    this.waiting.clear();
    this.answering.now();
  }

  private answer(): void {
    const until = this.clock.now() + LONGEST_TASK_MS;
    for (const [id, answer] of this.waiting) {
      if (this.clock.now() > until) return this.answering.within(0);
      this.waiting.delete(id);
      answer();
    }
    this.dueAt = Infinity;
  }
}
