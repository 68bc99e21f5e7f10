/*
 * Release 1.1 knows no `StorageStatus`. Its hosts tell the store's version, and whether the store began
 * without what may have been stored, by names among the dropped slices, which release 1.0 passes on too:
 *
 *   dropped: ['cart', '@@version 3', '@@unrestored x7f2']
 */

import type { StateHistory } from '../protocol/history';
import type { StorageStatus } from '../protocol/storage-status';
import { randomId } from '../random-id';

const VERSION = '@@version ';
const UNRESTORED = '@@unrestored ';

/** The status of a store whose last host was of an older release. */
export function statusFromNames({ slices }: StateHistory): StorageStatus {
  const valuesAfter = (prefix: string): string[] =>
    [...slices].filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
  const unrestored = valuesAfter(UNRESTORED).pop();
  return {
    store: unrestored ?? randomId(),
    version: Math.max(0, ...valuesAfter(VERSION).map(Number)),
    isLoaded: !unrestored,
    wasStored: !unrestored,
    problems: [],
  };
}

/** Adds the names that a later host of release 1.1 looks for. */
export function withStatusNames(history: StateHistory, status: StorageStatus): StateHistory {
  const slices = new Set(history.slices);
  if (status.version > 0) slices.add(VERSION + status.version);
  if (!status.isLoaded) slices.add(UNRESTORED + status.store);
  return { ...history, slices };
}
