/*
 * A host that takes over a running store must know two things before it saves that store: the store's
 * version, and whether it began without what may have been stored. A tab of release 1.0 would drop a
 * field that held them, but it passes on the names of dropped slices. So they travel as such names:
 *
 *   dropped: ['cart', '@@version 3', '@@unrestored x7f2']
 */

import type { StateHistory } from '../protocol/history';

const VERSION = '@@version ';
const UNRESTORED = '@@unrestored ';

export interface Lineage {
  readonly version: number;
  /** Names a store that started without what may have been stored. */
  readonly unrestored?: string;
}

export function lineageOf({ slices }: StateHistory): Lineage {
  const valuesAfter = (prefix: string): string[] =>
    [...slices].filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
  return {
    version: Math.max(0, ...valuesAfter(VERSION).map(Number)),
    unrestored: valuesAfter(UNRESTORED).pop(),
  };
}

export function withLineage(history: StateHistory, { version, unrestored }: Lineage): StateHistory {
  const slices = new Set(history.slices);
  if (version > 0) slices.add(VERSION + version);
  if (unrestored) slices.add(UNRESTORED + unrestored);
  return { ...history, slices };
}
