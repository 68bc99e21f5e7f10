import { type StoredSlice, type StoredState, SyncError } from '../core';
import { isFirefox } from './engine';

const HEAD = 'head';
const SLICES = 'slices';
const REVISION_BITS = 31;

export interface Head extends Omit<StoredState, 'slices'> {
  readonly slices: readonly string[];
}

/** One save, with only the slices that differ. */
export interface Update {
  readonly head: Head;
  readonly replaces?: number;
  readonly changed: readonly StoredSlice[];
  readonly removed: readonly string[];
  /** `changed` has every slice, and any other that is stored is removed. */
  readonly isWhole?: boolean;
}

/** Connections whose database is known to hold a record. Clearing a database closes its connections. */
const filled = /* @__PURE__ */ new WeakSet<IDBDatabase>();

export function openDatabase(name: string, onCreate: () => void): Promise<IDBDatabase> {
  return new Promise((resolve, reject) => {
    if (typeof indexedDB === 'undefined') {
      throw new SyncError('unsupported', 'There is no IndexedDB here, and no "storage" option.');
    }
    const request = indexedDB.open(name, 1);
    request.onupgradeneeded = () => {
      const heads = request.result.createObjectStore(HEAD);
      heads.createIndex('bits', 'bits', { unique: true, multiEntry: true });
      request.result.createObjectStore(SLICES, { keyPath: 'name' });
      onCreate();
    };
    request.onerror = () => reject(request.error ?? new Error('It did not open.'));
    request.onsuccess = () => resolve(request.result);
  });
}

export async function readRecord(database: IDBDatabase): Promise<StoredState | undefined> {
  const transaction = database.transaction([HEAD, SLICES]);
  const heads = transaction.objectStore(HEAD).get(HEAD);
  const rows = transaction.objectStore(SLICES).getAll();
  await outcomeOf(transaction);
  const head = heads.result as (Head & { bits?: unknown }) | undefined;
  if (!head) return undefined;
  filled.add(database);
  delete head.bits;
  const slices = new Map((rows.result as StoredSlice[]).map((slice) => [slice.name, slice]));
  return { ...head, slices: head.slices?.map((one) => slices.get(one)) } as StoredState;
}

export async function readRevision(database: IDBDatabase): Promise<number | undefined> {
  const transaction = database.transaction(HEAD);
  const heads = transaction.objectStore(HEAD).get(HEAD);
  await outcomeOf(transaction);
  return (heads.result as Head | undefined)?.revision;
}

/**
 * Issues the whole update within this call. A page that is closing hears no more from IndexedDB, so it
 * cannot read the revision first. A unique index over the revision's bits has the database compare them:
 * a guard with the opposite of each expected bit can be added only if the stored revision has none of those.
 *
 * An empty database passes every guard. So a connection that has seen no record yet waits to hear that
 * there is one, and otherwise aborts.
 *
 * @returns `partial` if the record vanished under an open connection, so that unchanged slices are missing
 */
export async function applyUpdate(
  database: IDBDatabase,
  { head, replaces, changed, removed, isWhole }: Update,
): Promise<'stored' | 'stale' | 'partial'> {
  // By default a browser may report success before the disk has the data, and a power cut would lose it.
  const transaction = database.transaction([HEAD, SLICES], 'readwrite', { durability: 'strict' });
  const [heads, rows] = [transaction.objectStore(HEAD), transaction.objectStore(SLICES)];
  const present = heads.count(HEAD);
  try {
    heads.add({ bits: replaces === undefined ? [0, 1] : bitsOf(~replaces) }, 'guard');
    heads.delete('guard');
    heads.put({ ...head, bits: bitsOf(head.revision) }, HEAD);
    if (isWhole) rows.clear();
    for (const name of removed) rows.delete(name);
    for (const slice of changed) rows.put(slice);
  } catch (error) {
    transaction.abort();
    throw error;
  }
  if (replaces === undefined || filled.has(database)) {
    // An update that follows this one at once must not have to wait either.
    filled.add(database);
    // After this call Firefox would pass over a guard that has failed.
    if (!isFirefox()) transaction.commit();
  } else {
    present.onsuccess = () => {
      if (present.result === 0) transaction.abort();
      else filled.add(database);
    };
  }
  try {
    await outcomeOf(transaction);
  } catch (error) {
    filled.delete(database);
    // WebKit does not say why it has aborted.
    const stored = await readRevision(database).catch(() => replaces);
    // Another host has applied this update from a parting note, or a lost connection hid its success.
    if (stored === head.revision && stored !== replaces) return 'stored';
    if (stored !== replaces) return 'stale';
    throw error;
  }
  return replaces === undefined || present.result > 0 ? 'stored' : 'partial';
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
