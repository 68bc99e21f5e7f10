/*
 * Decides when a `Replica` reads and writes. One call to the storage is under way at a time.
 *
 * 1. A host starts, and asks to `catchUp`. The saver reads, and tries again until that has worked.
 * 2. The cart changes. After a timer the saver writes. Changes within `INTERVAL_MS` go into one later write.
 * 3. The storage refuses, as another host has written. The saver reads that record, and writes again.
 * 4. A write fails or hangs. Nobody knows whether it has landed, so the next try also begins with a read.
 */

import { backoff } from '../backoff';
import type { Clock, Stop } from '../clock';
import { Job } from '../job';
import { SyncError, toSyncError } from '../sync-error';
import { checkRecord } from './check-record';
import type { Replica } from './replica';
import type { BuiltInStorage, StoredState } from './state-storage';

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

type Reader = (isLoaded: boolean) => void;

interface Waiter {
  resolve(): void;
  reject(error: SyncError): void;
}

/** Leaves the write itself some of the second that is promised. */
const INTERVAL_MS = 800;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;
/** A record that the app cannot use is unlikely to mend soon, and each try may run `migrate`. */
const UNUSABLE_RETRY_MS = 30_000;
const SLOW_MS = 10_000;
/** Refusals in a row, after which a save counts as failed. */
const MAX_REFUSALS = 5;

export class Saver {
  /** Why the latest state is not saved, if that is known. */
  failure?: SyncError;
  /** Since the mode last became `saving`, a read has been taken in. */
  isCurrent = false;

  private mode: SaverMode = 'off';
  private isDirty = false;
  private isDue = false;
  private mustRead = true;
  private savedAt = -Infinity;
  private failures = 0;
  private refusals = 0;
  private writes = 0;
  private lastWrite?: Promise<void>;
  private hasFailedWrite = false;
  private retiring?: object;
  private watchers: (() => void)[] = [];
  private readonly timers = new Set<Stop>();
  /** Stands for the read that is under way. A write, or a stop, makes that read worthless. */
  private reading?: { isOutdated: boolean };
  /** Reads that have not been answered. A slow one may still beat its repeat. */
  private unanswered: Promise<unknown>[] = [];
  private readers: Reader[] = [];
  private savers: Waiter[] = [];
  private readonly nextSave: Job;
  private readonly retry: Job;

  constructor(private readonly options: SaverOptions) {
    this.nextSave = new Job(options.clock, () => {
      this.isDue = true;
      this.advance();
    });
    this.retry = new Job(options.clock, () => this.advance());
  }

  get mayWrite(): boolean {
    return this.mode === 'saving' || this.mode === 'doubtful';
  }

  /** A host that begins to save reads first, unless it has just done so. */
  enter(mode: SaverMode, hasJustRead = false): void {
    this.retiring = undefined;
    if (mode === this.mode) return;
    this.mode = mode;
    if (mode === 'off') return this.halt();
    if (mode === 'saving' && !hasJustRead) {
      this.isCurrent = false;
      this.mustRead = true;
      if (this.reading) this.reading.isOutdated = true;
      this.retry.cancel();
    }
    if (this.isDirty) this.schedule();
    this.advance();
  }

  /** The host may have been replaced. */
  doubt(): void {
    if (this.mode === 'saving') this.mode = 'doubtful';
  }

  /** The host has stepped down. Its last changes are still written, unless another host has written first. */
  retire(): void {
    const stop = (): void => {
      if (this.retiring === retiring) this.enter('off');
    };
    const retiring = {};
    this.doubt();
    this.retiring = retiring;
    this.settle().then(stop, stop);
  }

  /** Resolves when the next read has ended, well or not. */
  nextOutcome(): Promise<void> {
    return new Promise((resolve) => this.watchers.push(resolve));
  }

  /** Leaves no timer behind. A call that the storage never answers is forgotten. */
  dispose(): void {
    this.enter('off');
    for (const stop of this.timers) stop();
  }

  /** Even the first change waits for a timer, so that the patch for the children leaves before it. */
  changed(): void {
    if (this.isDirty) return;
    this.isDirty = true;
    this.schedule();
  }

  /** The next save waits for no interval. */
  hurry(): void {
    this.isDirty = true;
    if (this.mayWrite) this.nextSave.within(0);
  }

  /** Hands the state to the storage within this call, if the storage allows that. */
  flush(): void {
    if (!this.isDirty || !this.mayWrite) return;
    const { replica, storage } = this.options;
    this.isDue = true;
    this.retry.cancel();
    const isFree = this.writes === 0 || !!storage.isOrdered;
    if (isFree && replica.canWrite && !this.mustRead) this.write();
    else this.advance();
  }

  /** Resolves when a read that begins now has been taken in, or with `false` if its record is unusable. */
  catchUp(): Promise<boolean> {
    return new Promise((resolve) => {
      this.readers.push(resolve);
      this.advance();
    });
  }

  /** Resolves when the storage holds the present state or a later one. */
  save(): Promise<void> {
    this.isDirty = true;
    return this.settle();
  }

  /** Resolves when each change so far is saved. A state that has not changed is not written. */
  settle(): Promise<void> {
    if (!this.isDirty && this.writes === 0) return Promise.resolve();
    const saved = new Promise<void>((resolve, reject) => this.savers.push({ resolve, reject }));
    this.isDirty = true;
    this.flush();
    return this.unlessSlow(saved, 'A save');
  }

  private schedule(): void {
    if (!this.mayWrite) return;
    this.nextSave.within(Math.max(0, this.savedAt + INTERVAL_MS - this.options.clock.now()));
  }

  private halt(): void {
    this.nextSave.cancel();
    this.retry.cancel();
    this.reading = undefined;
    this.unanswered = [];
    this.mustRead = true;
    this.isCurrent = false;
    this.answer(this.readers, false);
    this.giveWay();
  }

  /** Begins whatever is next, if nothing is under way. */
  private advance(): void {
    if (this.mode === 'off' || this.reading || this.writes > 0 || this.retry.scheduled) return;
    const wantsWrite = this.mayWrite && this.isDirty && (this.isDue || this.savers.length > 0);
    if (wantsWrite && !this.mustRead) this.write();
    else if (this.mustRead || this.readers.length > 0) void this.read();
  }

  private async read(): Promise<void> {
    const { replica, listener } = this.options;
    const reading = { isOutdated: false };
    const isValid = (): boolean => this.reading === reading;
    const readers = this.readers.slice();
    this.reading = reading;
    let hasAnswered = false;
    try {
      const answer = await this.askStorage();
      hasAnswered = true;
      const record = checkRecord(answer);
      if (!isValid()) return;
      if (replica.isSupersededBy(record)) this.giveWay();
      const { isForeign, needsSave } = await replica.takeIn(record, isValid);
      if (!isValid()) return;
      if (isForeign && this.isCurrent && record) listener.metOtherHost?.(record);
      if (isForeign && this.mode === 'doubtful') this.giveWay();
      this.mustRead = reading.isOutdated;
      this.isCurrent = !reading.isOutdated;
      if (needsSave) this.changed();
      if (!this.hasFailedWrite) this.recover();
      this.answer(readers, true);
    } catch (cause) {
      if (!isValid()) return;
      const error = toSyncError(cause, 'storage', 'The storage cannot be read');
      const isUnusable = hasAnswered || error.code !== 'storage';
      this.fail(error, isUnusable ? UNUSABLE_RETRY_MS : undefined);
      if (isUnusable) this.answer(this.readers.slice(), false);
    }
    this.reading = undefined;
    for (const resolve of this.watchers.splice(0)) resolve();
    listener.settled();
    this.advance();
  }

  private askStorage(): Promise<unknown> {
    const { storage, name } = this.options;
    const asked = new Promise((resolve) => resolve(storage.read(name)));
    this.unanswered.push(asked);
    const first = Promise.race(this.unanswered).finally(() => {
      this.unanswered = [];
    });
    return this.unlessSlow(first, 'A read of the storage');
  }

  private write(): void {
    const savers = this.savers.splice(0);
    this.isDirty = false;
    this.isDue = false;
    this.savedAt = this.options.clock.now();
    this.nextSave.cancel();
    this.reading = undefined;
    this.unanswered = [];
    this.writes++;
    this.lastWrite = this.writeFor(savers, this.lastWrite);
  }

  private async writeFor(savers: Waiter[], earlier?: Promise<void>): Promise<void> {
    let failure: SyncError | undefined;
    let isStored = false;
    try {
      isStored = await this.store(earlier);
      if (!isStored) this.countRefusal();
    } catch (cause) {
      failure = toSyncError(cause, 'storage', 'The state could not be saved');
    }
    this.writes--;
    this.hasFailedWrite = !!failure || (this.hasFailedWrite && !isStored);
    if (isStored) {
      this.refusals = 0;
      this.recover();
      for (const saver of savers) saver.resolve();
    } else {
      this.isDirty = true;
      this.isDue = true;
      this.mustRead = true;
      this.savers.push(...savers);
      if (failure) this.fail(failure);
      if (!this.mayWrite) this.giveWay();
    }
    this.options.listener.settled();
    this.advance();
  }

  /** The storage gets the state before the first `await`, as a page that is closing runs nothing later. */
  private async store(earlier?: Promise<void>): Promise<boolean> {
    const { replica, storage, name, listener } = this.options;
    const update = replica.nextUpdate();
    if (!update) {
      await earlier;
      return !this.mustRead;
    }
    const { record, change } = update;
    const answer = await this.unlessSlow(storage.write(name, record, change), 'A save');
    if (answer === false) return false;
    replica.confirm(record.revision);
    listener.wrote?.();
    return true;
  }

  private countRefusal(): void {
    this.refusals++;
    if (this.refusals < MAX_REFUSALS) return;
    throw new SyncError('storage', 'The state is not saved: another host keeps writing.');
  }

  private answer(readers: readonly Reader[], isLoaded: boolean): void {
    this.readers = this.readers.filter((reader) => !readers.includes(reader));
    for (const resolve of readers) resolve(isLoaded);
  }

  /** Another host saves from now on. */
  private giveWay(): void {
    if (this.mayWrite) this.mode = 'reading';
    this.nextSave.cancel();
    const error = new SyncError('host-lost', 'The state is not saved: this is no longer the host.');
    for (const saver of this.savers.splice(0)) saver.reject(error);
  }

  private recover(): void {
    this.failure = undefined;
    this.failures = 0;
  }

  private fail(
    error: SyncError,
    delay = backoff(this.failures, FIRST_RETRY_MS, LONGEST_RETRY_MS),
  ): void {
    this.failure = error;
    this.failures++;
    this.mustRead = true;
    if (this.mode !== 'off') this.retry.within(delay);
    for (const saver of this.savers.splice(0)) saver.reject(error);
  }

  private unlessSlow<T>(work: Promise<T>, what: string): Promise<T> {
    return new Promise((resolve, reject) => {
      const message = `${what} has been under way for ${SLOW_MS / 1000} s.`;
      const stopWaiting = this.options.clock.after(SLOW_MS, () =>
        reject(new SyncError('storage', message)),
      );
      this.timers.add(stopWaiting);
      void Promise.resolve(work)
        .finally(() => {
          stopWaiting();
          this.timers.delete(stopWaiting);
        })
        .then(resolve, reject);
    });
  }
}
