/*
 * Decides when a host's state is saved, and sees that no save builds on another host's.
 *
 * 1. The host starts from the stored record with the revision 41. That record is its `SaveBase`.
 * 2. The cart changes. After a timer the saver writes a record with a new revision, and tells the
 *    storage that it replaces 41, and that only `cart` has changed.
 * 3. If another host has written in the meantime, the storage refuses. The saver then reads the record
 *    that is there, and writes again with that one as its base.
 *
 * Changes within `INTERVAL_MS` of a save go into one later save. A save that fails is tried again.
 */

import type { Clock } from '../clock';
import { Job } from '../job';
import type { State } from '../protocol/endpoint';
import { SyncError, toSyncError } from '../sync-error';
import type { Archive } from './archive';
import { FORMAT, type StoredChange, type StoredSlice, type StoredState } from './state-storage';

export interface SaverOptions {
  readonly archive: Archive;
  readonly clock: Clock;
  readonly state: () => State;
  readonly progress: () => StoredState['progress'];
  /** When this host stops another takes over, whose saves are later whenever they land. */
  readonly hasSuccessor: boolean;
}

/** What a host knows of the storage as it starts to save. */
export type SaveBase =
  /** Its state began as this record, or there was none. */
  | { readonly record: StoredState | undefined }
  /** Its state came from a running store, and replaces whatever is stored. */
  | 'running'
  /** Its state owes nothing to what may be stored, and must not replace it. */
  | 'unrelated';

type Draft = Pick<StoredState, 'slices' | 'progress'>;

/** Leaves the write itself some of the second that is promised. */
const INTERVAL_MS = 800;
const RETRY_MS = 5000;
const SLOW_MS = 10_000;
const MAX_TRIES = 3;

export class Saver {
  /** Why the latest state is not saved, if that is known. */
  failure?: SyncError;
  /** Once the writes under way have landed, it has the record that the storage holds. */
  private base: SaveBase = 'unrelated';
  private storeName?: string;
  private isOn = false;
  private isDirty = false;
  private savedAt = -Infinity;
  private saving?: Promise<void>;
  private latest?: Draft;
  private readonly nextSave: Job;
  private readonly slowWarning: Job;

  constructor(private readonly options: SaverOptions) {
    this.nextSave = new Job(options.clock, () => {
      if (!this.saving) this.flush();
    });
    this.slowWarning = new Job(options.clock, () => this.report(slowSave()));
  }

  get revision(): number | undefined {
    return typeof this.base === 'object' ? this.base.record?.revision : undefined;
  }

  /** @param storeName goes into each record. One that has it is not unrelated. */
  start(base: SaveBase, storeName?: string): void {
    this.storeName = storeName;
    this.base = base;
    this.isOn = true;
    this.changed();
  }

  /** Even the first change waits for a timer, so that the patch for the children leaves before it. */
  changed(): void {
    if (!this.isOn || (this.isDirty && this.nextSave.scheduled)) return;
    this.isDirty = true;
    this.nextSave.within(Math.max(0, this.savedAt + INTERVAL_MS - this.options.clock.now()));
  }

  /** Hands the state to the storage within this call, if the storage allows that. */
  flush(): void {
    const { archive, clock, state, progress } = this.options;
    if (!this.isOn || !this.isDirty) return;
    this.isDirty = false;
    this.savedAt = clock.now();
    this.nextSave.cancel();
    let draft: Draft;
    try {
      draft = { slices: archive.slicesOf(state()), progress: progress() };
    } catch (cause) {
      return this.fail(cause);
    }
    this.latest = draft;
    const earlier = this.saving;
    const store = (): Promise<void> => this.store(draft);
    const storing = earlier && !archive.options.storage.isOrdered ? earlier.then(store) : store();
    this.slowWarning.within(SLOW_MS);
    const saving = storing
      .catch((cause: unknown) => this.fail(cause))
      .then(() => earlier)
      .then(() => {
        if (this.saving !== saving) return;
        this.saving = undefined;
        this.slowWarning.cancel();
        if (this.isDirty && !this.nextSave.scheduled) this.changed();
      });
    this.saving = saving;
  }

  /** Saves now, and resolves when the storage holds the present state or a later one. */
  async save(): Promise<void> {
    this.flush();
    // A save that a later one overtakes leaves its work to that one.
    while (this.saving) await this.unlessSlow(this.saving);
    if (this.failure) throw this.failure;
  }

  /** Saves once more, and resolves when nothing is under way. */
  stop(): Promise<void> {
    this.flush();
    this.isOn = false;
    this.nextSave.cancel();
    this.slowWarning.cancel();
    return this.saving ?? Promise.resolve();
  }

  private unlessSlow(saving: Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      const stopWaiting = this.options.clock.after(SLOW_MS, () => reject(slowSave()));
      void saving.then(stopWaiting).then(resolve);
    });
  }

  private async store(draft: Draft): Promise<void> {
    const { storage, name, version } = this.options.archive.options;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const base = typeof this.base === 'object' ? this.base : await this.readBase();
      if (tries > 0 && draft !== this.latest) return;
      const stored = base.record;
      const change = changeFrom(stored, draft.slices);
      const isSame = change.changed.length + change.removed.length === 0;
      if (
        isSame &&
        stored?.version === version &&
        String(stored.progress) === String(draft.progress)
      ) {
        this.failure = undefined;
        return;
      }
      const revision = Math.floor(Math.random() * 2 ** 31);
      const record = { format: FORMAT, version, revision, ...draft, store: this.storeName };
      this.base = { record };
      try {
        if ((await storage.write(name, record, change)) !== false) {
          this.failure = undefined;
          return;
        }
      } catch (cause) {
        if (this.revision === revision) this.base = base;
        throw cause;
      }
      // A later save that builds on this one is refused in its turn.
      if (this.revision !== revision) return;
      this.base = 'running';
      if (!this.isOn && this.options.hasSuccessor) return;
    }
    throw new SyncError('storage', 'The state is not saved: another host keeps writing.');
  }

  /** A record that must not be replaced stays so, and ends the saving. */
  private async readBase(): Promise<{ readonly record: StoredState | undefined }> {
    const { base } = this;
    try {
      const record = await this.options.archive.read();
      const isOwn = record?.store !== undefined && record.store === this.storeName;
      if (record && base === 'unrelated' && !isOwn) {
        throw new SyncError('version', 'This store did not start from the stored state.');
      }
      if (typeof this.base !== 'object') this.base = { record };
      return this.base;
    } catch (error) {
      const { code, message, cause } = error as SyncError;
      if (code !== 'storage') this.isOn = false;
      throw new SyncError(code, `The state is not saved. ${message}`, { cause });
    }
  }

  private fail(cause: unknown): void {
    this.failure = toSyncError(cause, 'storage', 'The state could not be saved');
    this.report(this.failure);
    this.isDirty = true;
    if (this.isOn) this.nextSave.within(RETRY_MS);
  }

  private report(error: SyncError): void {
    this.options.archive.options.report(error);
  }
}

function slowSave(): SyncError {
  return new SyncError('storage', `A save has been under way for ${SLOW_MS / 1000} s.`);
}

function changeFrom(base: StoredState | undefined, slices: readonly StoredSlice[]): StoredChange {
  const left = new Map(base?.slices.map((slice) => [slice.name, slice]));
  const changed: string[] = [];
  for (const slice of slices) {
    const old = left.get(slice.name);
    left.delete(slice.name);
    const isSame = old === slice || (old?.json === slice.json && !slice.attachments);
    if (!isSame) changed.push(slice.name);
  }
  return { replaces: base?.revision, changed, removed: [...left.keys()] };
}
