import {
  invalid,
  type StateStorage,
  type StoredChange,
  type StoredState,
  SyncError,
} from '../../core';
import { headOf, keyOf, recordOf, type Row } from './rows';
import { statementsFor } from './statements';
import { type PostgresPool, Table } from './table';
import { toBytes } from './text-bytes';

/** The options of `postgresStorage`. */
export interface PostgresStorageOptions {
  /** One name, which the connection's `search_path` finds. The default is `ngxs_states`. */
  readonly table?: string;
}

const DEFAULT_TABLE = 'ngxs_states';

/**
 * For `withPersistence` under Node: keeps every name in one table, which is created if it is missing.
 * @param pool a `Pool` of the `pg` package. The app makes it, and ends it after its hosts have closed.
 */
export function postgresStorage(
  pool: PostgresPool,
  options: PostgresStorageOptions = {},
): StateStorage {
  if (typeof pool?.query !== 'function' || typeof pool.listenerCount !== 'function') {
    // The value is left out of the message, as it may be a connection string with a password.
    const message = 'The first argument of postgresStorage() must be a Pool of the "pg" package.';
    throw new SyncError('config', message);
  }
  if (typeof options !== 'object' || options === null) {
    throw invalid('The second argument of postgresStorage()', 'an object', options);
  }
  const table = new Table(pool, options.table ?? DEFAULT_TABLE);
  const statements = statementsFor(table.identifier);
  surviveIdleErrors(pool);

  async function writeSlices(
    name: string,
    state: StoredState,
    replaces: number | undefined,
    toKeep: ReadonlySet<string>,
  ): Promise<boolean> {
    const toWrite = state.slices.filter((slice) => !toKeep.has(slice.name));
    const values = [
      keyOf(name),
      state.revision,
      headOf(state),
      toWrite.map((slice) => keyOf(slice.name)),
      toWrite.map((slice) => toBytes(slice.json)),
      [...toKeep].map(keyOf),
    ];
    const rows = await (replaces === undefined
      ? table.query(statements.insert, values)
      : table.query(statements.update, [...values, replaces]));
    return rows.length > 0;
  }

  return {
    async read(name) {
      const rows = await table.query<Row>(statements.read, [keyOf(name)]);
      try {
        return recordOf(rows);
      } catch (cause) {
        const message = `The rows of ${JSON.stringify(name)} in the table ${table.identifier} are damaged. Restore them, or delete them to start afresh.`;
        throw new SyncError('storage', message, { cause });
      }
    },

    async write(name, state, change) {
      const unchanged = unchangedSlices(state, change);
      if (await writeSlices(name, state, change.replaces, unchanged)) return true;
      // Either the revision differs, or someone has deleted the row of an unchanged slice.
      return unchanged.size > 0 && writeSlices(name, state, change.replaces, new Set());
    },
  };
}

/** The slices that need not be sent. Of those that are sent, only the ones that differ are written. */
function unchangedSlices(state: StoredState, change: StoredChange): Set<string> {
  if (change.replaces === undefined) return new Set();
  const names = new Set(state.slices.map(({ name }) => name));
  // A wrapper may rename or join slices, as one that encrypts does, and pass the change on as it was.
  // A slice that has been removed may then live on inside another, so that other must be written too.
  const isAboutTheseSlices = change.changed.every((name) => names.has(name));
  if (!isAboutTheseSlices || change.removed.length > 0) return new Set();
  for (const name of change.changed) names.delete(name);
  return names;
}

/**
 * A pool emits `error` when an idle connection breaks, as each does when the database restarts. With no
 * listener Node would end, and lose what is not saved yet. The pool has already dropped that connection.
 */
function surviveIdleErrors(pool: PostgresPool): void {
  if (pool.listenerCount('error') === 0) pool.on('error', () => undefined);
}
