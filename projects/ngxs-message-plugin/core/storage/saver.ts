/*
 * Decides when a `Replica` reads and writes. One call to the storage is under way at a time.
 *
 * 1. A host starts, and asks to `catchUp`. The saver reads, and tries again until that has worked.
 * 2. The cart changes. When the `SaveSchedule` says so, the saver writes.
 * 3. The storage refuses, as another host has written. The saver reads that record, and writes again.
 * 4. A write fails or hangs. Nobody knows whether it has landed, so the next try also begins with a read.
 */

import type { Clock } from '../clock';
import { Job } from '../job';
import { SyncError, toSyncError } from '../sync-error';
import { checkRecord } from './check-record';
import { Outage } from './outage';
import type { Replica } from './replica';
import { SaveSchedule } from './save-schedule';
import type { BuiltInStorage, StoredState } from './state-storage';
import { TimedStorage } from './timed-storage';

/** A host that is `doubtful` may have been replaced. It writes only until it finds that another has. */
export type SaverMode = 'off' | 'reading' | 'doubtful' | 'saving';

export interface SaverOptions {
  readonly replica: Replica;
  readonly storage: BuiltInStorage;
  readonly name: string;
  readonly clock: Clock;
  readonly listener: SaverListener;
}

export interface SaverListener {
  /** A read or a write has ended, well or not. */
  settled(): void;
  wrote?(): void;
  metOtherHost?(record: StoredState): void;
}

interface Read {
  /** The callers of `catchUp` from before it began. */
  readonly waiters: readonly ReadWaiter[];
  /** It began before this host had the right to save, so the last host may have written since. */
  isOutdated: boolean;
}

type ReadWaiter = (isLoaded: boolean) => void;

interface SaveWaiter {
  resolve(): void;
  reject(error: SyncError): void;
}

/** A record that the app cannot use is unlikely to mend soon, and each try may run `migrate`. */
const UNUSABLE_RETRY_MS = 30_000;

export class Saver {
  readonly outage = new Outage();
  /** Since the mode last became `saving`, a read has been taken in. */
  isCurrent = false;

  private mode: SaverMode = 'off';
  private mustRead = true;
  /** The read that is under way. A write, or a stop, makes that read worthless. */
  private read?: Read;
  private writesUnderWay = 0;
  private lastWrite?: Promise<void>;
  private readWaiters: ReadWaiter[] = [];
  private readonly outcomeWaiters: (() => void)[] = [];
  private readonly saveWaiters: SaveWaiter[] = [];
  private readonly storage: TimedStorage;
  private readonly schedule: SaveSchedule;
  private readonly retry: Job;

  constructor(private readonly options: SaverOptions) {
    const { storage, name, clock } = options;
    this.storage = new TimedStorage(storage, name, clock);
    this.schedule = new SaveSchedule(clock, () => this.advance());
    this.retry = new Job(clock, () => this.advance());
  }

  get mayWrite(): boolean {
    return this.mode === 'saving' || this.mode === 'doubtful';
  }

  /** A host that begins to save reads first, unless it has just done so. */
  enter(mode: SaverMode, hasJustRead = false): void {
    if (mode === this.mode) return;
    this.mode = mode;
    if (mode === 'off') return this.halt();
    if (mode === 'saving' && !hasJustRead) this.requireFreshRead();
    if (this.mayWrite) this.schedule.startTimer();
    this.advance();
  }

  /** The host may have been replaced. */
  doubt(): void {
    if (this.mode === 'saving') this.mode = 'doubtful';
  }

  dispose(): void {
    this.enter('off');
    this.storage.dispose();
  }

  changed(): void {
    const wasWaiting = this.schedule.hasChanges;
    this.schedule.markChanged();
    if (this.mayWrite && !wasWaiting) this.schedule.startTimer();
  }

  /** The next save waits for no interval. */
  hurry(): void {
    this.schedule.markChanged();
    if (this.mayWrite) this.schedule.startTimer(0);
  }

  /** Hands the state to the storage within this call, if the storage allows that. */
  flush(): void {
    if (!this.schedule.hasChanges || !this.mayWrite) return;
    const { replica, storage } = this.options;
    this.schedule.markDue();
    this.retry.cancel();
    const isFree = this.writesUnderWay === 0 || !!storage.isOrdered;
    if (isFree && replica.canWrite && !this.mustRead) this.startWrite();
    else this.advance();
  }

  /** Resolves when a read that begins now has been taken in, or with `false` if its record is unusable. */
  catchUp(): Promise<boolean> {
    return new Promise((resolve) => {
      this.readWaiters.push(resolve);
      this.advance();
    });
  }

  /** Resolves when the next read has ended, well or not. */
  nextOutcome(): Promise<void> {
    return new Promise((resolve) => this.outcomeWaiters.push(resolve));
  }

  /** Resolves when the storage holds the present state or a later one. */
  save(): Promise<void> {
    const saved = new Promise<void>((resolve, reject) => {
      this.saveWaiters.push({ resolve, reject });
    });
    this.schedule.markDue();
    this.flush();
    return this.storage.limit(saved, 'A save');
  }

  /** Resolves when each change so far is saved. A state that has not changed is not written. */
  settle(): Promise<void> {
    const isSaved = !this.schedule.hasChanges && this.writesUnderWay === 0;
    return isSaved ? Promise.resolve() : this.save();
  }

  /** Begins whatever is next, if nothing is under way. */
  private advance(): void {
    const isBusy = !!this.read || this.writesUnderWay > 0 || this.retry.scheduled;
    if (this.mode === 'off' || isBusy) return;
    if (this.mayWrite && this.schedule.isDue && !this.mustRead) this.startWrite();
    else if (this.mustRead || this.readWaiters.length > 0) void this.runRead();
  }

  private async runRead(): Promise<void> {
    const read: Read = { waiters: [...this.readWaiters], isOutdated: false };
    this.read = read;
    let hasAnswered = false;
    try {
      const answer = await this.storage.read();
      hasAnswered = true;
      if (this.read === read) await this.takeIn(checkRecord(answer), read);
    } catch (cause) {
      if (this.read === read) this.readFailed(cause, hasAnswered);
    }
    if (this.read !== read) return;
    this.read = undefined;
    for (const resolve of this.outcomeWaiters.splice(0)) resolve();
    this.options.listener.settled();
    this.advance();
  }

  private async takeIn(record: StoredState | undefined, read: Read): Promise<void> {
    const { replica, listener } = this.options;
    const isValid = (): boolean => this.read === read;
    if (replica.isSupersededBy(record)) this.giveWay();
    const { isForeign, needsSave } = await replica.takeIn(record, isValid);
    if (!isValid()) return;
    if (isForeign && this.isCurrent && record) listener.metOtherHost?.(record);
    if (isForeign && this.mode === 'doubtful') this.giveWay();
    this.mustRead = read.isOutdated;
    this.isCurrent = !read.isOutdated;
    if (needsSave) this.changed();
    this.outage.readWorked();
    this.answer(read.waiters, true);
  }

  private readFailed(cause: unknown, hasAnswered: boolean): void {
    const error = toSyncError(cause, 'storage', 'The storage cannot be read');
    const isUnusable = hasAnswered || error.code !== 'storage';
    this.outage.readFailed(error);
    this.retryLater(error, isUnusable ? UNUSABLE_RETRY_MS : this.outage.retryDelay);
    if (isUnusable) this.answer(this.readWaiters, false);
  }

  private startWrite(): void {
    this.schedule.markWritten();
    this.abandonRead();
    this.lastWrite = this.runWrite(this.saveWaiters.splice(0), this.lastWrite);
  }

  private async runWrite(waiters: SaveWaiter[], earlier?: Promise<void>): Promise<void> {
    this.writesUnderWay++;
    try {
      const isStored = await this.write(earlier);
      if (isStored) {
        this.outage.writeWorked();
        for (const waiter of waiters) waiter.resolve();
      } else {
        this.outage.writeRefused();
        this.writeAgain(waiters);
      }
    } catch (cause) {
      const error = toSyncError(cause, 'storage', 'The state could not be saved');
      this.outage.writeFailed(error);
      for (const waiter of waiters) waiter.reject(error);
      this.retryLater(error, this.outage.retryDelay);
      this.writeAgain([]);
    }
    this.writesUnderWay--;
    this.options.listener.settled();
    this.advance();
  }

  /** The storage gets the state before the first `await`, as a page that is closing runs nothing later. */
  private async write(earlier?: Promise<void>): Promise<boolean> {
    const { replica, listener } = this.options;
    // The next upgrade takes what was saved last, which must not be defaults that were only shown.
    const isNeedless = !this.schedule.hasEverChanged && replica.isBlankAfterRollback;
    const update = isNeedless ? undefined : replica.nextUpdate();
    if (!update) {
      await earlier;
      return !this.mustRead;
    }
    if (!(await this.storage.write(update))) return false;
    replica.confirm(update.record.revision);
    listener.wrote?.();
    return true;
  }

  private writeAgain(waiters: SaveWaiter[]): void {
    this.schedule.markDue();
    this.mustRead = true;
    this.saveWaiters.push(...waiters);
    if (!this.mayWrite) this.giveWay();
  }

  private retryLater(error: SyncError, delay: number): void {
    this.mustRead = true;
    if (this.mode !== 'off') this.retry.within(delay);
    for (const waiter of this.saveWaiters.splice(0)) waiter.reject(error);
  }

  private requireFreshRead(): void {
    this.isCurrent = false;
    this.mustRead = true;
    if (this.read) this.read.isOutdated = true;
    this.retry.cancel();
  }

  private abandonRead(): void {
    this.read = undefined;
    this.storage.forgetReads();
  }

  private answer(waiters: readonly ReadWaiter[], isLoaded: boolean): void {
    this.readWaiters = this.readWaiters.filter((waiter) => !waiters.includes(waiter));
    for (const resolve of waiters) resolve(isLoaded);
  }

  /** Another host saves from now on. */
  private giveWay(): void {
    if (this.mayWrite) this.mode = 'reading';
    this.schedule.stopTimer();
    const error = new SyncError('host-lost', 'The state is not saved: this is no longer the host.');
    for (const waiter of this.saveWaiters.splice(0)) waiter.reject(error);
  }

  private halt(): void {
    this.abandonRead();
    this.requireFreshRead();
    this.answer(this.readWaiters, false);
    this.giveWay();
  }
}
