import type { BuiltInStorage, StateStorage } from '../core';
import { IndexedDbStorage } from './indexed-db-storage';

const unwrapped = /* @__PURE__ */ new WeakSet<StateStorage>();

/**
 * The default storage of `withPersistence`, for an app that wraps it, for example to encrypt the state.
 * Each name has a database of its own, which is open only during a call.
 */
export function indexedDbStorage(): StateStorage {
  const storage: StateStorage = {
    read: (name) => withDatabase(name, (database) => database.read()),
    // A wrapper may have rewritten or renamed slices that `change` does not list.
    write: (name, state, { replaces }) =>
      withDatabase(name, (database) => database.writeWhole(state, replaces)),
  };
  unwrapped.add(storage);
  return storage;
}

/** Gives the full built-in storage for an object that `indexedDbStorage()` itself returned. */
export function builtInStorageOf(storage: StateStorage, name: string): BuiltInStorage | undefined {
  return unwrapped.has(storage) ? new IndexedDbStorage(name) : undefined;
}

async function withDatabase<T>(
  name: string,
  work: (database: IndexedDbStorage) => Promise<T>,
): Promise<T> {
  const database = new IndexedDbStorage(name);
  try {
    return await work(database);
  } finally {
    database.close();
  }
}
