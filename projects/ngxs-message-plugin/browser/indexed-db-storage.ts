import {
  type BuiltInStorage,
  type StoredChange,
  type StoredSlice,
  type StoredState,
  SyncError,
} from '../core';

const HEAD = 'head';
const SLICES = 'slices';
const REVISION_BITS = 31;

interface Head extends Omit<StoredState, 'slices'> {
  readonly slices: readonly string[];
}

/**
 * A database for one name, with a record for each slice and one that lists them.
 *
 * A page that is closing hears no more from IndexedDB, so a write cannot read the revision first. A
 * unique index over the revision's bits has the database compare them: the write adds a record with
 * the opposite of each bit that it expects, which fails if the stored revision has any of those.
 */
export class IndexedDbStorage implements BuiltInStorage {
  readonly clones = true;
  readonly isOrdered = true;
  private database?: IDBDatabase;
  private opening?: Promise<IDBDatabase>;

  async read(name: string): Promise<StoredState | undefined> {
    const transaction = (await this.open(name)).transaction([HEAD, SLICES]);
    const heads = transaction.objectStore(HEAD).get(HEAD);
    const rows = transaction.objectStore(SLICES).getAll();
    await outcomeOf(transaction);
    const head = heads.result as Head | undefined;
    const slices = new Map((rows.result as StoredSlice[]).map((slice) => [slice.name, slice]));
    return head && ({ ...head, slices: head.slices?.map((one) => slices.get(one)) } as StoredState);
  }

  async write(name: string, state: StoredState, change: StoredChange): Promise<boolean> {
    const { replaces, changed, removed } = change;
    const database = this.database ?? (await this.open(name));
    const transaction = database.transaction([HEAD, SLICES], 'readwrite');
    const [heads, rows] = [transaction.objectStore(HEAD), transaction.objectStore(SLICES)];
    const present = heads.count(HEAD);
    try {
      heads.add({ bits: replaces === undefined ? [0, 1] : bitsOf(~replaces) }, 'guard');
      heads.delete('guard');
      const slices = state.slices.map((slice) => slice.name);
      heads.put({ ...state, slices, bits: bitsOf(state.revision) }, HEAD);
      for (const slice of removed) rows.delete(slice);
      for (const slice of state.slices) if (changed.includes(slice.name)) rows.put(slice);
    } catch (error) {
      transaction.abort();
      throw error;
    }
    transaction.commit();
    try {
      await outcomeOf(transaction);
    } catch (error) {
      if ((error as DOMException).name === 'ConstraintError') return false;
      throw error;
    }
    // The guard passes in a database that has been emptied, which now lacks the unchanged slices.
    if (replaces === undefined || present.result > 0) return true;
    const all = state.slices.map((slice) => slice.name);
    return this.write(name, state, { replaces: state.revision, changed: all, removed });
  }

  close(): void {
    void this.opening?.then(
      (database) => database.close(),
      () => undefined,
    );
    this.database = this.opening = undefined;
  }

  private open(name: string): Promise<IDBDatabase> {
    if (typeof indexedDB === 'undefined') {
      throw new SyncError('unsupported', 'There is no IndexedDB here, and no "storage" option.');
    }
    const opening = (this.opening ??= new Promise<IDBDatabase>((resolve, reject) => {
      const request = indexedDB.open(`ngxs-message-plugin:${name}`, 1);
      request.onupgradeneeded = () => {
        const heads = request.result.createObjectStore(HEAD);
        heads.createIndex('bits', 'bits', { unique: true, multiEntry: true });
        request.result.createObjectStore(SLICES, { keyPath: 'name' });
      };
      request.onerror = () => reject(request.error ?? new Error('It did not open.'));
      request.onsuccess = () => {
        const database = request.result;
        if (this.opening === opening) this.database = database;
        database.onversionchange = database.onclose = () => {
          database.close();
          this.close();
        };
        resolve(database);
      };
    }));
    opening.catch(() => this.close());
    return opening;
  }
}

/** An even key for each 0 and an odd one for each 1. */
function bitsOf(revision: number): number[] {
  return Array.from({ length: REVISION_BITS }, (_, place) => 2 * place + ((revision >> place) & 1));
}

function outcomeOf(transaction: IDBTransaction): Promise<unknown> {
  return new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error ?? new Error('It was aborted.'));
    // Firefox would report the failed request to `window.onerror`.
    transaction.onerror = (event) => event.stopPropagation();
  });
}
