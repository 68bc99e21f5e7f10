import type { Clock, Stop } from '../clock';
import { SyncError } from '../sync-error';
import type { Update } from './next-record';
import type { BuiltInStorage } from './state-storage';

const SLOW_MS = 10_000;

/** One record of a storage. A call that hangs fails after a time. */
export class TimedStorage {
  private readonly timers = new Set<Stop>();
  private unansweredReads: Promise<unknown>[] = [];

  constructor(
    private readonly storage: BuiltInStorage,
    private readonly name: string,
    private readonly clock: Clock,
  ) {}

  /** A read that has timed out may still beat its repeat, so a storage that is always slow does load. */
  read(): Promise<unknown> {
    this.unansweredReads.push(new Promise((resolve) => resolve(this.storage.read(this.name))));
    const first = Promise.race(this.unansweredReads).finally(() => this.forgetReads());
    return this.limit(first, 'A read of the storage');
  }

  /** Resolves with `false` if another host has written first. */
  async write({ record, change }: Update): Promise<boolean> {
    const answer = await this.limit(this.storage.write(this.name, record, change), 'A save');
    return answer !== false;
  }

  /** What the reads under way give may be out of date. */
  forgetReads(): void {
    this.unansweredReads = [];
  }

  limit<T>(work: Promise<T>, what: string): Promise<T> {
    return new Promise((resolve, reject) => {
      const message = `${what} has been under way for ${SLOW_MS / 1000} s.`;
      const stopTimer = this.clock.after(SLOW_MS, () => reject(new SyncError('storage', message)));
      this.timers.add(stopTimer);
      void Promise.resolve(work)
        .finally(() => {
          stopTimer();
          this.timers.delete(stopTimer);
        })
        .then(resolve, reject);
    });
  }

  /** Leaves no timer behind. A call that the storage never answers is forgotten. */
  dispose(): void {
    for (const stopTimer of this.timers) stopTimer();
  }
}
