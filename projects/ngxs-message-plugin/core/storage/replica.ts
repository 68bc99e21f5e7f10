/*
 * Keeps a host's state and one stored record in agreement. `Saver` decides when.
 *
 * The replica remembers its **base**: the record that it last read or wrote, and the state in it. A write
 * names the base's revision, and the storage refuses it if another host has written since. The record that
 * is there then comes to `takeIn`, which merges it into the host's state and makes it the base. So a host
 * never overwrites what it has not read.
 */

import type { State } from '../protocol/endpoint';
import { NO_GENERATIONS, raise, type Reset, resetsSlice } from '../protocol/generations';
import type { Position } from '../protocol/messages';
import type { ProgressEntries } from '../protocol/progress';
import type { StorageStatus } from '../protocol/storage-status';
import { randomId } from '../random-id';
import { SyncError } from '../sync-error';
import type { LocalFields } from '../values/local-fields';
import { reuse } from '../values/reuse';
import { withSlicesOf } from '../values/slices';
import { type Archive, isSameSlice } from './archive';
import { baseOf, hasLoaded, type Inherited, lastSaveOf } from './last-saves';
import { hasNewProgress, isUpToDate, nextRecord, type Update } from './next-record';
import { reconcile, type Side } from './reconcile';
import { notesOf, type StoredSlice, type StoredState } from './state-storage';
import { hasStateFor, stateIn } from './versions';

/** A host's shared slices at one moment, and what is known of them. */
export interface Snapshot extends Side {
  readonly progress: ProgressEntries;
  readonly position: Position;
}

/** What a replica needs of the store that it keeps. */
export interface KeptStore {
  snapshot(): Snapshot;
  /** Throws if the store rejects the state. */
  take(snapshot: Snapshot, ended: Reset): void;
  /** The declared defaults of the shared slices. */
  defaults(): State;
  /** The shared slices as they would be if the user had done nothing. */
  startingState(): State;
  isShared(slice: string): boolean;
  hasServed(): boolean;
  endsUser(before: State, after: State): boolean;
}

export interface ReplicaOptions {
  readonly archive: Archive;
  readonly store: KeptStore;
  readonly appVersion?: string;
  /** The fields that are never stored. */
  readonly omitted?: LocalFields;
  /** Makes a stored state fit today's. */
  readonly complete?: (state: State) => State;
  /** Gives the state when nothing is stored. */
  readonly initial?: () => Promise<State | undefined>;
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

interface Base {
  readonly record?: StoredState;
  readonly state: State;
}

const NOTHING_NEW: Findings = { isForeign: false, needsSave: false };
const CLEARED: Reset = { slices: [], kept: [], endsUser: true };

export class Replica {
  /** While this is set it stands in for the store, whose tab is not the host, or is closing. */
  private held?: () => Snapshot;
  private name = randomId();
  private base?: Base;
  /** Until there is a base: what this tab has from its last host. */
  private inherited?: Inherited;
  /** The record that the storage will hold once the writes under way have landed. */
  private expected?: StoredState;
  /** By revision, the writes that may have landed or may yet. */
  private readonly unconfirmed = new Map<number, Base>();
  /** Stored slices that only another build shares. */
  private carried: readonly StoredSlice[] = [];
  private wasStored = false;
  private hasSaved = false;
  /** Since the last read, this host has stopped being the host, or has not been it yet. */
  private wasAway = false;

  constructor(private readonly options: ReplicaOptions) {}

  get canWrite(): boolean {
    return !!this.base;
  }

  /** Whether the storage holds a state of this store's. Where it does not, only a real change is saved. */
  get isStored(): boolean {
    const record = this.base?.record;
    return !!record && hasStateFor(this.version, record);
  }

  get status(): Omit<StorageStatus, 'problems'> {
    const { name: store, version, wasStored, hasSaved, base, inherited } = this;
    const isLoaded = !!base || !!inherited?.status.isLoaded;
    const revision = base ? base.record?.revision : inherited?.status.revision;
    return { store, version, isLoaded, wasStored, hasSaved, ...(!hasSaved && { revision }) };
  }

  get isHolding(): boolean {
    return !!this.held;
  }

  get snapshot(): Snapshot {
    return this.held?.() ?? this.options.store.snapshot();
  }

  private get version(): number {
    return this.options.archive.options.version;
  }

  /** From now on the replica neither reads the store nor changes it, but works on this snapshot. */
  hold(snapshot: () => Snapshot): void {
    this.held = snapshot;
  }

  /** The store has the snapshot, and is the host's. */
  release(): void {
    this.held = undefined;
  }

  /** This host has been away, and goes on from its own state. Its terms begin again, so it is another store. */
  resume(): void {
    this.name = randomId();
    this.hasSaved = false;
    this.wasAway = true;
  }

  /** This tab goes on from the state that another host has sent it. */
  inherit(inherited: Inherited): void {
    const { status, isRunning } = inherited;
    this.resume();
    this.base = undefined;
    this.unconfirmed.clear();
    this.inherited = { ...inherited, state: this.withoutOmitted(inherited.state) };
    this.wasStored = status.wasStored;
    if (!isRunning) return;
    this.name = status.store;
    this.hasSaved = status.hasSaved;
    this.wasAway = false;
  }

  /** Whether a later host of this store has saved. */
  isSupersededBy(record?: StoredState): boolean {
    return (lastSaveOf(this.name, record)?.term ?? 0) > this.snapshot.position.term;
  }

  /**
   * Merges a record into the host's state. Throws a `SyncError`, and changes nothing, if it cannot.
   * @param isStillValid says whether the record is worth taking in after a slow `migrate`
   */
  async takeIn(record: StoredState | undefined, isStillValid: () => boolean): Promise<Findings> {
    if (record) this.confirm(record.revision);
    const { base, inherited } = this;
    if (base && isSameRecord(base.record, record)) return this.agreeOn(base, NOTHING_NEW);

    const isFirstLoad = !base && !(inherited && hasLoaded(inherited, record));
    const stored = await this.storedState(record, isFirstLoad);
    if (!isStillValid()) return NOTHING_NEW;

    const { store, archive } = this.options;
    if (record && !stored) archive.options.report(newerVersion(record, this.version));
    const from = isFirstLoad
      ? this.withoutOmitted(store.startingState())
      : (base?.state ?? this.inheritedBase(record, stored));
    const isCleared = !record && this.wasStored && this.wasAway;
    const state = stored && this.withUnsharedSlices(stored, from, record);
    const ended = this.merge(from, state, record, { isFirstLoad, isCleared });

    const isOwnVersion = record?.version === this.version;
    this.carried =
      isFirstLoad || !isOwnVersion ? [] : record.slices.filter(({ name }) => !store.isShared(name));
    const needsSave = !base && (record ? !!stored : !this.wasStored);
    this.wasStored ||= !!record && !!stored;
    // A base may be stored with an older version's copy, so it must not keep what a logout has ended.
    const kept = Object.entries(from).filter(([slice]) => !resetsSlice(ended, slice));
    const defaults = this.withoutOmitted(store.defaults());
    return this.agreeOn(
      { record, state: stored ?? { ...defaults, ...Object.fromEntries(kept) } },
      { isForeign: !!record, needsSave },
    );
  }

  /** The next write, or nothing if the storage has it all. Say how it ended with `confirm`. */
  nextUpdate(): Update | undefined {
    const { archive, appVersion } = this.options;
    const { expected, base } = this;
    const snapshot = this.snapshot;
    const state = this.withoutOmitted(snapshot.state);
    const draft = {
      ...snapshot,
      version: this.version,
      store: this.name,
      app: appVersion,
      slices: archive.slicesOf(state),
      carried: this.carried,
      origin: () => ({
        base: archive.slicesOf(base?.state ?? {}),
        isFromDefaults: !this.wasStored,
      }),
    };
    if (isUpToDate(expected, draft)) return undefined;
    const update = nextRecord(expected, draft);
    this.expected = update.record;
    this.unconfirmed.set(update.record.revision, { record: update.record, state });
    return update;
  }

  /** A write has landed, so those before it are over too. */
  confirm(revision: number): void {
    const landed = this.unconfirmed.get(revision);
    if (!landed) return;
    this.base = landed;
    this.wasStored = true;
    this.hasSaved = true;
    for (const earlier of this.unconfirmed.keys()) {
      this.unconfirmed.delete(earlier);
      if (earlier === revision) break;
    }
  }

  private agreeOn(base: Base, findings: Findings): Findings {
    // A write that has not landed may still do so, but only the last few are worth the memory.
    for (const revision of [...this.unconfirmed.keys()].slice(0, -3)) {
      this.unconfirmed.delete(revision);
    }
    this.base = base;
    this.expected = base.record;
    this.inherited = undefined;
    this.wasAway = false;
    return findings;
  }

  private async storedState(
    record: StoredState | undefined,
    isFirstLoad: boolean,
  ): Promise<State | undefined> {
    const { archive, store, initial, complete = (state) => state } = this.options;
    const { inherited } = this;
    // A running store of an earlier version has just been migrated. Its own record would only repeat that.
    const isOwnOlder =
      inherited?.isRunning && record?.store === this.name && record.version < this.version;
    if (isOwnOlder) return inherited.state;
    if (inherited) archive.slicesOf(inherited.state);
    const state = record
      ? await stateIn(record, archive, isFirstLoad)
      : await (isFirstLoad ? initial?.() : undefined);
    if (!state) return undefined;
    const shared = Object.entries(state).filter(([slice]) => store.isShared(slice));
    return this.withoutOmitted(complete(Object.fromEntries(shared)));
  }

  private inheritedBase(record?: StoredState, stored?: State): State {
    const inherited = this.inherited as Inherited;
    return record && stored ? baseOf(inherited, record, stored) : inherited.state;
  }

  /** A host that removes a slice raises its generation. One that does not has merely never shared it. */
  private withUnsharedSlices(stored: State, base: State, record?: StoredState): State {
    const notes = notesOf(record);
    if (!notes) return stored;
    const reset = new Set(notes.generations?.slices.map(([slice]) => slice));
    const unshared = Object.keys(base).filter(
      (slice) => !Object.hasOwn(stored, slice) && !reset.has(slice) && !notes.generations?.others,
    );
    return withSlicesOf(base, unshared, stored);
  }

  private merge(
    base: State,
    stored: State | undefined,
    record: StoredState | undefined,
    { isFirstLoad, isCleared }: { isFirstLoad: boolean; isCleared: boolean },
  ): Reset {
    const { archive, store, omitted, now = Date.now } = this.options;
    const { types } = archive.options;
    const own = this.snapshot;
    const defaults = store.defaults();
    const notes = notesOf(record);
    // Release 1.1 stores no generations, and drops those that it finds.
    const unnoted = this.base ? notesOf(this.base.record)?.generations : own.generations;
    const generations = isCleared
      ? raise(own.generations, CLEARED, '', now())
      : ((notes ? notes.generations : unnoted) ?? NO_GENERATIONS);
    const whole = (state: State, holder: State): State => omitted?.addTo(state, holder) ?? state;

    const result = reconcile(
      {
        base,
        mine: { state: this.withoutOmitted(own.state), generations: own.generations },
        theirs: { state: stored, generations },
        isFirstLoad,
        wasAway: this.wasAway && !isFirstLoad,
      },
      {
        types,
        defaults: this.withoutOmitted(defaults),
        hasServed: store.hasServed(),
        now: now(),
        endsUser: (before, after) => store.endsUser(whole(before, {}), whole(after, {})),
      },
    );
    const ended = Object.keys(own.state).filter((slice) => resetsSlice(result.ended, slice));
    const holder = withSlicesOf(defaults, ended, own.state);
    const state = reuse<State>(own.state, whole(result.state, holder), types);
    const newer = (record?.progress ?? []).filter((entry) => hasNewProgress([entry], own.progress));
    if (state === own.state && result.generations === own.generations && newer.length === 0) {
      return result.ended;
    }

    const progress = [...new Map([...own.progress, ...newer])];
    const snapshot = { ...own, state, generations: result.generations, progress };
    if (this.held) this.held = () => snapshot;
    else store.take(snapshot, result.ended);
    return result.ended;
  }

  private withoutOmitted(state: State): State {
    return this.options.omitted?.omitFrom(state) ?? state;
  }
}

/** A file that someone has edited has the revision that it had. */
function isSameRecord(a?: StoredState, b?: StoredState): boolean {
  if (!a || !b) return a === b;
  const isSameText = (slice: StoredSlice, at: number): boolean =>
    !!slice.attachments || isSameSlice(a.slices[at], slice);
  return (
    a.revision === b.revision && a.slices.length === b.slices.length && b.slices.every(isSameText)
  );
}

function newerVersion(record: StoredState, version: number): SyncError {
  const cause = `The stored state has version ${record.version}, and this app only ${version}.`;
  return new SyncError('version', `${cause} This app saves its own state beside it.`);
}
