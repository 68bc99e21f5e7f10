import type { Inheritance } from '../../../core';

/*
 * What a host that takes over must know of a running store, before it saves that. It stands among the
 * names of the dropped slices, which pass from each host to the next, also through tabs of release 1.0.
 */

const VERSION = '@@version ';
const UNRESTORED = '@@unrestored ';

export interface Lineage {
  readonly version: number;
  /** Names a store that started without what may have been stored. */
  readonly unrestored?: string;
}

export function lineageOf({ history }: Inheritance): Lineage {
  const marks = (prefix: string): string[] =>
    [...history.slices].flatMap((name) =>
      name.startsWith(prefix) ? name.slice(prefix.length) : [],
    );
  return {
    version: Math.max(0, ...marks(VERSION).map(Number)),
    unrestored: marks(UNRESTORED).pop(),
  };
}

export function withLineage(
  inheritance: Inheritance,
  { version, unrestored }: Lineage,
): Inheritance {
  const slices = new Set(inheritance.history.slices);
  if (version > 0) slices.add(VERSION + version);
  if (unrestored) slices.add(UNRESTORED + unrestored);
  return { ...inheritance, history: { slices, dropped: inheritance.history.dropped } };
}
