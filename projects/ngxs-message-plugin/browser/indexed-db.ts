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
}

export function openDatabase(name: string): Promise<IDBDatabase> {
  return new Promise((resolve, reject) => {
    if (typeof indexedDB === 'undefined') {
      throw new SyncError('unsupported', 'There is no IndexedDB here, and no "storage" option.');
    }
    const request = indexedDB.open(name, 1);
    request.onupgradeneeded = () => {
      const heads = request.result.createObjectStore(HEAD);
      heads.createIndex('bits', 'bits', { unique: true, multiEntry: true });
      request.result.createObjectStore(SLICES, { keyPath: 'name' });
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
  const head = heads.result as Head | undefined;
  const slices = new Map((rows.result as StoredSlice[]).map((slice) => [slice.name, slice]));
  return head && ({ ...head, slices: head.slices?.map((one) => slices.get(one)) } as StoredState);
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
 * @returns `partial` if the database had been emptied, so that it now lacks the unchanged slices
 */
export async function applyUpdate(
  database: IDBDatabase,
  { head, replaces, changed, removed }: Update,
): Promise<'stored' | 'stale' | 'partial'> {
  const transaction = database.transaction([HEAD, SLICES], 'readwrite');
  const [heads, rows] = [transaction.objectStore(HEAD), transaction.objectStore(SLICES)];
  const present = heads.count(HEAD);
  try {
    heads.add({ bits: replaces === undefined ? [0, 1] : bitsOf(~replaces) }, 'guard');
    heads.delete('guard');
    heads.put({ ...head, bits: bitsOf(head.revision) }, HEAD);
    for (const name of removed) rows.delete(name);
    for (const slice of changed) rows.put(slice);
  } catch (error) {
    transaction.abort();
    throw error;
  }
  // After this call Firefox would pass over a guard that has failed.
  if (!isFirefox()) transaction.commit();
  try {
    await outcomeOf(transaction);
  } catch (error) {
    // WebKit does not say why it has aborted.
    if ((await readRevision(database)) !== replaces) return 'stale';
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
