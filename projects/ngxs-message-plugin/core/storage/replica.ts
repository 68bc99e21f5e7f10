/*
 * Keeps a host's state and one stored record in agreement. `Saver` decides when.
 *
 * The replica remembers its **base**: the record that it last read or wrote, and the state in it. A write
 * names the base's revision, and the storage refuses it if another host has written since. The record that
 * is there then comes to `takeIn`, which merges it into the host's state and makes it the base. So a host
 * never overwrites what it has not read.
 */

import type { State } from '../protocol/endpoint';
import { type Generations, NO_GENERATIONS, raise, type Reset } from '../protocol/generations';
import type { ProgressRows } from '../protocol/progress';
import type { StorageStatus } from '../protocol/storage-status';
import { SyncError } from '../sync-error';
import { areEqual } from '../values/reuse';
import { withSlicesOf } from '../values/slices';
import { type Base, isSameRecord, UnconfirmedWrites } from './base';
import { WorkingState } from './kept-store';
import {
  baseAfterTakeover,
  hasLoaded,
  holdsOwnSave,
  type Inherited,
  lastSaveOf,
} from './last-saves';
import { mergeRecord } from './merge-record';
import { isUpToDate, nextRecord, type Update } from './next-record';
import { RunningStore } from './running-store';
import type { Schema } from './schema';
import { isBlindWrite, notesOf, type StoredSlice, type StoredState } from './state-storage';
import { hasNewReset, isEndedSince } from './stored-generations';
import { type UnsavedReset, unsavedResetOf } from './unsaved-reset';
import { hasStateFor, type Origin } from './versions';

export interface ReplicaOptions {
  readonly schema: Schema;
  readonly appVersion?: string;
  /** The time of day, in ms. */
  readonly now?: () => number;
}

/** What `takeIn` has found. */
export interface Findings {
  /** Another host has written the record. */
  readonly isForeign: boolean;
  /** The host may have something that the record lacks, though its state has not changed. */
  readonly needsSave: boolean;
}

/** What a read has given. */
interface Reading {
  readonly record?: StoredState;
  /** The state in it, if this build can read one. */
  readonly stored?: State;
  readonly origin?: Origin;
  readonly isFirstLoad: boolean;
}

const NOTHING_NEW: Findings = { isForeign: false, needsSave: false };
const NOT_TAKEN_IN: Findings = { isForeign: true, needsSave: false };
const NOTHING_SAVED: ProgressRows = [];
const CLEARED: Reset = { slices: [], kept: [], endsUser: true };

export class Replica {
  readonly schema: Schema;
  readonly working: WorkingState;
  /**
   * The host has stepped down, and takes in no other host's record. Its page may come back with the store
   * as it was, and a base that is ahead of the store would make the other host's rows look deleted.
   */
  isRetired = false;

  private readonly running = new RunningStore();
  private readonly unconfirmed = new UnconfirmedWrites();
  private base?: Base;
  /** The record that the storage will hold once the writes under way have landed. */
  private expected?: StoredState;
  /** Stored slices that only another build shares. */
  private carried: readonly StoredSlice[] = [];
  /** The state of the last blind write. The next one grows out of this, whatever was saved in between. */
  private lastBlindState?: State;

  constructor(private readonly options: ReplicaOptions) {
    this.schema = options.schema;
    this.working = new WorkingState(options.schema.store);
  }

  get canWrite(): boolean {
    return !!this.base;
  }

  /** Whether the storage holds a state of this store's. Where it does not, only a real change is saved. */
  get isStored(): boolean {
    const record = this.base?.record;
    return !!record && hasStateFor(this.schema.version, record);
  }

  /** The storage holds only a later `version`'s state, and this host has only what it started with. */
  get isBlankAfterRollback(): boolean {
    const { schema, base } = this;
    if (!base?.record || this.isStored) return false;
    const { state, generations } = this.working.snapshot;
    const hasLogout = hasNewReset(generations, base.generations);
    return !hasLogout && areEqual(state, schema.store.startingState(), schema.types);
  }

  get unsavedReset(): UnsavedReset | undefined {
    const { schema, base } = this;
    // The logouts of an inherited state may be old, and the last host has answered for its own.
    if (!base && this.running.inherited) return undefined;
    const { state, generations } = this.working.snapshot;
    return unsavedResetOf({ state: schema.withoutOmitted(state), generations }, base, schema.types);
  }

  /** Which entries the storage is known to hold. */
  get savedProgress(): ProgressRows {
    return this.base?.record?.progress ?? NOTHING_SAVED;
  }

  get status(): Omit<StorageStatus, 'problems'> {
    return { ...this.running.status, version: this.schema.version };
  }

  /** This host has been away, and goes on from its own state. */
  resume(): void {
    this.running.resume();
  }

  /** This tab goes on from the state that another host has sent it. */
  inherit(inherited: Inherited): void {
    this.base = undefined;
    this.lastBlindState = undefined;
    this.unconfirmed.clear();
    this.running.inherit({ ...inherited, state: this.schema.withoutOmitted(inherited.state) });
  }

  /** Whether a later host of this store has saved. */
  isSupersededBy(record?: StoredState): boolean {
    const term = lastSaveOf(this.running.name, record)?.term ?? 0;
    return term > this.working.snapshot.position.term;
  }

  /**
   * Merges a record into the host's state. Throws a `SyncError`, and changes nothing, if it cannot.
   * @param isStillValid says whether the record is worth taking in after a slow `migrate`
   */
  async takeIn(record: StoredState | undefined, isStillValid: () => boolean): Promise<Findings> {
    const { running, unconfirmed } = this;
    if (record) this.landed(unconfirmed.confirmBy(record, running.name));
    const { base } = this;
    if (base && isSameRecord(base.record, record)) {
      this.rebase(base);
      return NOTHING_NEW;
    }

    const reading = await this.open(record);
    if (!isStillValid()) return NOTHING_NEW;
    if (this.isRetired) return NOT_TAKEN_IN;
    const needsSave = this.needsSave(reading);
    this.merge(reading);
    return { isForeign: !!record, needsSave };
  }

  /** The next write, or nothing if the storage has it all. Call `confirm` when it has landed. */
  nextUpdate(): Update | undefined {
    const { schema, running, expected, base } = this;
    const { snapshot } = this.working;
    const state = schema.withoutOmitted(snapshot.state);
    const draft = {
      ...snapshot,
      version: schema.version,
      store: running.name,
      app: this.options.appVersion,
      slices: schema.archive.slicesOf(state),
      carried: this.carried,
      origin: () => ({
        base: schema.archive.slicesOf(base?.origin?.state ?? base?.state ?? {}),
        isFromDefaults: base?.origin?.isFromDefaults ?? !running.wasStored,
      }),
    };
    if (isUpToDate(expected, draft)) return undefined;
    const update = nextRecord(expected, draft);
    this.expected = update.record;
    this.unconfirmed.add({ record: update.record, state, generations: snapshot.generations });
    return update;
  }

  confirm(revision: number): void {
    this.landed(this.unconfirmed.confirm(revision));
  }

  private landed(write: Base | undefined): void {
    if (!write) return;
    this.base = write;
    this.running.saved();
  }

  private rebase(base: Base): void {
    this.base = base;
    this.expected = base.record;
    this.running.wasAway = false;
    this.unconfirmed.trim();
  }

  private async open(record: StoredState | undefined): Promise<Reading> {
    const { schema, base } = this;
    const inherited = base ? undefined : this.running.inherited;
    const isFirstLoad = !base && !(inherited && hasLoaded(inherited, record));
    if (!record) {
      return { stored: isFirstLoad ? await schema.initialState() : undefined, isFirstLoad };
    }
    if (inherited && this.isAlreadyMigrated(inherited, record)) {
      return { record, stored: inherited.state, isFirstLoad };
    }
    if (inherited) schema.archive.remember(inherited.state);
    const stored = await schema.stateIn(record, isFirstLoad);
    return { record, stored, origin: await schema.originIn(record), isFirstLoad };
  }

  /** A running store of an earlier version has just been migrated, and its own record has nothing more. */
  private isAlreadyMigrated(inherited: Inherited, record: StoredState): boolean {
    const isOwn = inherited.isRunning && record.store === inherited.status.store;
    return isOwn && record.version < this.schema.version && holdsOwnSave(inherited, record);
  }

  private needsSave({ record, stored }: Reading): boolean {
    const { base } = this;
    if (!base) return record ? !!stored : !this.running.wasStored;
    if (!record || !stored) return false;
    const lacksSlice = Object.keys(base.state).some((slice) => !Object.hasOwn(stored, slice));
    return isBlindWrite(record) || (lacksSlice && record.version === this.schema.version);
  }

  private merge(reading: Reading): void {
    const { schema, running, working } = this;
    const { record, stored, origin, isFirstLoad } = reading;
    const { now = Date.now } = this.options;
    if (record && !stored) schema.archive.options.report(newerVersion(record, schema.version));

    const own = working.snapshot;
    const ancestor = this.commonAncestor(reading);
    const ancestorGenerations = this.base?.generations ?? own.generations;
    const isCleared = !record && running.wasStored && running.wasAway;
    const generations = isCleared
      ? raise(own.generations, CLEARED, '', now())
      : this.generationsIn(record, ancestorGenerations);
    const incoming = {
      base: ancestor,
      theirs: { state: stored, generations, notesRemovals: !!notesOf(record) },
      progress: record?.progress,
      replacesOwn: !!stored && working.isDetached && ancestor === running.inherited?.state,
      isFirstLoad,
      wasAway: running.wasAway && !isFirstLoad,
    };
    const { snapshot, ended } = mergeRecord(own, incoming, schema, now());
    if (snapshot !== own) working.update(snapshot, ended);

    const state = stored ?? this.withoutEnded(ancestor, ancestorGenerations, snapshot.generations);
    this.carried = this.slicesToCarry(reading);
    if (record && isBlindWrite(record)) this.lastBlindState = stored;
    running.tookIn(record?.revision, !!record && !!stored);
    this.rebase({ record, state, generations, origin });
  }

  /** The state that both the host's and the stored one have grown out of. */
  private commonAncestor(reading: Reading): State {
    const { record, stored, isFirstLoad } = reading;
    const { schema, base, lastBlindState } = this;
    const { inherited } = this.running;
    if (isFirstLoad || this.isFromBeforeLogin(reading)) {
      return schema.withoutOmitted(schema.store.startingState());
    }
    const known = base ? this.liveBase(base) : (inherited?.state ?? {});
    if (!record || !stored) return known;
    // The last host's parting write may land after this host's first read.
    if (inherited && (!base || record.store === inherited.status.store)) {
      return baseAfterTakeover(inherited, record, stored, known);
    }
    return lastBlindState && isBlindWrite(record) ? lastBlindState : known;
  }

  /**
   * A slow save of an earlier term may land after later hosts have logged a user in. If it were taken for
   * the later side, that would look like a logout, although the record notes none.
   */
  private isFromBeforeLogin({ record, stored }: Reading): boolean {
    const { inherited } = this.running;
    if (!inherited || !record || !stored || holdsOwnSave(inherited, record)) return false;
    const save = lastSaveOf(inherited.status.store, record);
    const isEarlier = save?.revision === record.revision && save.term < inherited.position.term;
    const { generations } = this.working.snapshot;
    const hasLogout = hasNewReset(this.generationsIn(record, generations), generations);
    return isEarlier && !hasLogout && this.schema.endsUser(inherited.state, stored);
  }

  /** A slice that has been reset since the base has grown out of its defaults. */
  private liveBase({ state, generations }: Base): State {
    const current = this.working.snapshot.generations;
    const ended = Object.keys(state).filter((slice) => isEndedSince(generations, current, slice));
    return withSlicesOf(this.schema.defaults(), ended, state);
  }

  /** @param assumed stands in for generations that the storage has not kept */
  private generationsIn(record: StoredState | undefined, assumed: Generations): Generations {
    const notes = notesOf(record);
    if (notes) return notes.generations ?? NO_GENERATIONS;
    // A host that writes blindly beside this one has heard of no logout.
    return this.base && record && isBlindWrite(record) ? NO_GENERATIONS : assumed;
  }

  /** A base may be stored with an older version's copy, so it must not keep what a logout has ended. */
  private withoutEnded(state: State, before: Generations, after: Generations): State {
    const kept = Object.entries(state).filter(([slice]) => !isEndedSince(before, after, slice));
    return { ...this.schema.defaults(), ...Object.fromEntries(kept) };
  }

  /** A first load carries nothing, so that a slice which the app no longer shares leaves the disk. */
  private slicesToCarry({ record, isFirstLoad }: Reading): StoredSlice[] {
    const { version, store } = this.schema;
    if (isFirstLoad || record?.version !== version) return [];
    return record.slices.filter(({ name }) => !store.isShared(name));
  }
}

function newerVersion(record: StoredState, version: number): SyncError {
  const cause = `The stored state has version ${record.version}, and this app only ${version}.`;
  return new SyncError('version', `${cause} This app saves its own state beside it.`);
}
