import type { Clock } from '../clock';
import { Job } from '../job';

/** Leaves the write itself some of the second that is promised. */
const INTERVAL_MS = 800;

/** Gathers changes, so that a busy store is written once in each interval. */
export class SaveSchedule {
  /** A save can also be due with no change, as for a `flush()`. */
  hasEverChanged = false;

  private changes: 'none' | 'waiting' | 'due' = 'none';
  private lastWriteAt = -Infinity;
  private readonly timer: Job;

  constructor(
    private readonly clock: Clock,
    onDue: () => void,
  ) {
    this.timer = new Job(clock, () => {
      this.markDue();
      onDue();
    });
  }

  get hasChanges(): boolean {
    return this.changes !== 'none';
  }

  get isDue(): boolean {
    return this.changes === 'due';
  }

  markChanged(): void {
    this.hasEverChanged = true;
    if (this.changes === 'none') this.changes = 'waiting';
  }

  markDue(): void {
    this.changes = 'due';
  }

  /** A write has taken every change so far. */
  markWritten(): void {
    this.changes = 'none';
    this.lastWriteAt = this.clock.now();
    this.timer.cancel();
  }

  /** Even the first change waits for a timer, so that the patch for the children leaves before it. */
  startTimer(delay = this.lastWriteAt + INTERVAL_MS - this.clock.now()): void {
    if (this.hasChanges) this.timer.within(Math.max(0, delay));
  }

  stopTimer(): void {
    this.timer.cancel();
  }
}
