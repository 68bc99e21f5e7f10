/** The layout of a `StoredState`, and of the JSON in it. Every later release must open this one. */
export const FORMAT = 1;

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
  /** Names a store that started before the storage had answered, so that its later hosts know their own. */
  readonly store?: string;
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

/** What the built-in storage of a browser can do besides. */
export interface BuiltInStorage extends StateStorage {
  /** It keeps attachments. */
  readonly clones?: boolean;
  /** Writes take effect in the order of their calls, so one need not wait for another. */
  readonly isOrdered?: boolean;
  /** The page is going, and may not live to see its writes end. */
  part?(): void;
  close?(): void;
}
