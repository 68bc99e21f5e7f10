/*
 * Fits a `Saver` to the role of its window.
 *
 *   a fixed host    load → begin → stepDown → resume, after the back/forward cache → … → close
 *   a standby       load → begin, waiting → roomChanged('held') → … → close
 *   an elected tab  `Succession` → begin → stepDown → `Succession` → … → close
 */

import { boundedWait } from '../bounded-wait';
import type { Clock } from '../clock';
import { NO_GENERATIONS } from '../protocol/generations';
import type { RoomStatus } from '../protocol/transport';
import { SyncError } from '../sync-error';
import { checkRecord } from './check-record';
import type { Snapshot } from './kept-store';
import type { Replica } from './replica';
import { Saver, type SaverListener, type SaverOptions } from './saver';
import { notesOf } from './state-storage';

export interface StorageKeeperOptions extends SaverOptions {
  /** For the waits that hold up a window. `clock` may put its timers off until the page is idle. */
  readonly promptClock: Clock;
  readonly hasPage: boolean;
  readonly listener: KeeperListener;
  isClosing(): boolean;
  /** Runs work that the app's framework is not to wait for. */
  untracked<T>(work: () => T): T;
}

export interface KeeperListener extends SaverListener {
  /** This window is the host now. */
  began(): void;
}

/** How long a page stays blank for the storage. */
export const FIRST_WAIT_MS = 2500;
/** How long a host that has a state keeps a new window waiting, in case another host has saved. */
export const LATER_WAIT_MS = 500;

export class StorageKeeper {
  readonly replica: Replica;
  readonly saver: Saver;
  /** This window is the host. */
  isSaving = false;
  /** Why this host must not save the store that it has taken over. */
  obstacle?: SyncError;

  /** The last save of a host that has stepped down. */
  private partingSave?: Promise<void>;

  constructor(private readonly options: StorageKeeperOptions) {
    this.replica = options.replica;
    this.saver = new Saver(options);
  }

  get failure(): SyncError | undefined {
    return this.saver.outage.error;
  }

  /** A host with no page serves nobody before it has read, unless there is no storage at all. */
  get mayServe(): boolean {
    return this.options.hasPage || this.saver.isCurrent || this.failure?.code === 'unsupported';
  }

  /** Reads the storage, and resolves when that is done or has taken too long. */
  async load(longestMs = FIRST_WAIT_MS): Promise<void> {
    this.options.untracked(() => this.saver.enter('reading'));
    await this.catchUp(longestMs);
  }

  /** The stored state, for a tab that is not the host. A failure gives nothing, and is the host's to report. */
  async peek(): Promise<Omit<Snapshot, 'position'> | undefined> {
    const { storage, name, replica } = this.options;
    const { schema } = replica;
    try {
      const record = checkRecord(await storage.read(name));
      const stored = record && (await schema.stateIn(record, true));
      if (!stored) return undefined;
      const generations = notesOf(record)?.generations ?? NO_GENERATIONS;
      return {
        state: schema.withOmitted(stored, {}),
        generations,
        progress: record.progress ?? [],
      };
    } catch {
      return undefined;
    }
  }

  /** Resolves when this host may serve, or is closing. */
  async whenReady(): Promise<void> {
    while (!this.mayServe && !this.options.isClosing()) await this.saver.nextOutcome();
  }

  /**
   * This window is the host from now on.
   * @param mustWait it saves only once it holds its room, or its prerendered page is shown
   */
  begin(mustWait = false): void {
    const { saver, replica } = this;
    this.isSaving = true;
    this.obstacle = undefined;
    replica.schema.store.beginServing(replica.status.isLoaded);
    replica.working.attach();
    saver.enter(mustWait ? 'reading' : 'saving', saver.isCurrent);
    this.options.listener.began();
  }

  /** The host's last changes are still written, unless another host has written first. */
  stepDown(): void {
    if (!this.isSaving) return;
    const { working } = this.replica;
    this.isSaving = false;
    working.detach(working.snapshot);
    this.saveAsPageGoes();
    if (!this.options.isClosing()) void this.retire();
  }

  /** Neither reads nor writes until the next `load` or `begin`. */
  pause(): void {
    this.partingSave = undefined;
    this.replica.isRetired = false;
    this.saver.enter('off');
  }

  /** A fixed host's page is back from the back/forward cache. */
  resume(mustWait: boolean): void {
    this.pause();
    this.replica.resume();
    this.begin(mustWait);
  }

  roomChanged(status: RoomStatus): void {
    const { saver, replica } = this;
    if (status === 'lost') return saver.enter('reading');
    if (status === 'doubtful') return saver.doubt();
    if (!saver.mayWrite) replica.resume();
    saver.enter('saving');
  }

  /** Resolves when the host has taken in what another may have stored. */
  beforeServing(): Promise<void> | undefined {
    const isReadingFutile = !!this.failure || !this.replica.canWrite;
    if (this.obstacle || (this.mayServe && isReadingFutile)) return undefined;
    return this.catchUp(LATER_WAIT_MS).then(() => this.whenReady());
  }

  async save(): Promise<void> {
    // A tab that takes over runs its queued actions, a flush among them, just before it starts to save.
    await Promise.resolve();
    if (this.obstacle) throw this.obstacle;
    await this.saver.save();
  }

  saveAsPageGoes(): void {
    this.saver.flush();
    this.options.storage.part?.();
  }

  /** Resolves when the last changes are written, with the reason if that has failed. */
  async saveLastChanges(): Promise<SyncError | undefined> {
    try {
      if (this.saver.mayWrite) await this.saver.settle();
      return undefined;
    } catch (cause) {
      const error = cause as SyncError;
      // The next host has this one's state, and saves it.
      return error.code === 'host-lost' ? undefined : error;
    }
  }

  /** Resolves with the reason if the last state is not saved. */
  async close(): Promise<SyncError | undefined> {
    this.stepDown();
    const failure = this.saver.mayWrite ? await this.saveLastChanges() : undefined;
    this.saver.dispose();
    this.options.storage.close?.();
    return this.obstacle ?? failure ?? this.failure;
  }

  private async retire(): Promise<void> {
    this.replica.isRetired = true;
    this.saver.doubt();
    const saved = this.saver.settle().catch(() => undefined);
    this.partingSave = saved;
    await saved;
    if (this.partingSave === saved) this.pause();
  }

  /** A first load that takes too long is reported, and goes on. */
  private async catchUp(longestMs: number): Promise<void> {
    const { saver, replica, options } = this;
    const reading = options.untracked(() => saver.catchUp());
    const isInTime = await boundedWait(reading, longestMs, options.promptClock);
    if (isInTime || replica.status.isLoaded || this.failure || options.isClosing()) return;
    const outcome = options.hasPage ? 'The app starts from its defaults' : 'The host serves nobody';
    const message = `The storage has not answered in ${longestMs / 1000} s. ${outcome} until it does.`;
    saver.outage.error = new SyncError('storage', message);
    options.listener.settled();
  }
}
