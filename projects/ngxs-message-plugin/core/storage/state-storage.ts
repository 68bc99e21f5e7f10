import type { Stop } from '../clock';
import type { Generations } from '../protocol/generations';

/** The layout of a `StoredState`, and of the JSON in it. Every later release must open this one. */
export const FORMAT = 1;

/** One top-level state in a `StoredState`, as text. */
export interface StoredSlice {
  readonly name: string;
  readonly json: string;
  /** Bytes and platform objects. Only the built-in IndexedDB storage is given any. */
  readonly attachments?: readonly unknown[];
}

/** One whole state of a host. It is plain JSON. */
export interface StoredState {
  readonly format: number;
  /** The app's own, from `withPersistence`. */
  readonly version: number;
  /** Tells this save from every other. It is random, and has no order. */
  readonly revision: number;
  readonly slices: readonly StoredSlice[];
  /** Which local writes the state holds, so that none counts twice after a restart. */
  readonly progress?: readonly (readonly [writer: string, count: number])[];
  /** Names the running store that saved it. */
  readonly store?: string;
  /** What the plugin notes beside the state. A storage keeps it as it is. */
  readonly notes?: unknown;
}

/** The `notes` of a record. One that release 1.1 saved has none. */
export interface RecordNotes {
  /** The `appVersion` of the host that saved it. */
  readonly app?: string;
  readonly generations?: Generations;
  /** The last few running stores that have saved, the latest last. */
  readonly saves: readonly LastSave[];
  /** What builds of a lower `version` have saved since, the latest last. */
  readonly older?: readonly OlderCopy[];
}

/** How far a running store had come when it last saved. */
export interface LastSave {
  readonly store: string;
  readonly term: number;
  readonly seq: number;
  /** Of the record that it wrote. A host with no child saves many times at one `seq`. */
  readonly revision: number;
  /** The slices that other stores have changed since. */
  readonly changedSince: readonly string[];
}

export interface OlderCopy {
  readonly version: number;
  readonly slices: readonly StoredSlice[];
  /** The state that this one grew out of. */
  readonly base: readonly StoredSlice[];
  /** That was the build's defaults, as after a rollback, and not a stored state. */
  readonly isFromDefaults: boolean;
}

export function notesOf(record: StoredState | undefined): RecordNotes | undefined {
  return record?.notes as RecordNotes | undefined;
}

/** Release 1.1 replaces whatever is stored with its own state, and as a rule does not name its store. */
export function isBlindWrite(record: StoredState): boolean {
  return record.notes === undefined && record.store === undefined;
}

/** How a state differs from the one that it replaces, for a storage that keeps each slice apart. */
export interface StoredChange {
  /** The revision that is expected to be stored, or `undefined` for nothing at all. */
  readonly replaces: number | undefined;
  /** The names of the slices that are new or different, and of those that are gone. */
  readonly changed: readonly string[];
  readonly removed: readonly string[];
}

/** Where `withPersistence` keeps the state. A failure is a rejection. */
export interface StateStorage {
  /** Gives what was last written under that name, or `undefined`. */
  read(name: string): Promise<StoredState | undefined>;
  /**
   * Stores the state, all of it or none. Gives `false`, and changes nothing, if the stored revision is
   * not `change.replaces`: another host has written since.
   */
  write(name: string, state: StoredState, change: StoredChange): Promise<boolean>;
}

/** A small value that a page can write as it closes. */
export interface Note {
  read(): unknown;
  write(value: unknown): void;
  remove(): void;
}

/** A note for each of several pages, so that pages which close together do not overwrite each other. */
export interface Notes {
  of(name: string): Note;
  all(): Note[];
  /** Calls the listener when another page has written one. */
  watch(listener: () => void): Stop;
}

/** What the built-in storage of a browser can do besides. */
export interface BuiltInStorage extends StateStorage {
  /** It keeps attachments. */
  readonly clones?: boolean;
  /** Writes take effect in the order of their calls, so one need not wait for another. */
  readonly isOrdered?: boolean;
  /** Where a tab that closes may leave the entries of its log. */
  readonly logNotes?: Notes;
  /** The page is going, and may not live to see its writes end. */
  part?(): void;
  close?(): void;
}
