/*
 * Finds out, in linear time, which row of an old list each row of a fresh list came from. The diff,
 * the merge and `reuse` all ask this, so that they agree on what was edited, moved, added or removed.
 *
 *   old      [{ id: 1 }, { id: 2 }, { id: 3, price: 5 }]
 *   fresh    [{ id: 3, price: 6 }, { id: 9 }, { id: 1 }]
 *   sources  [2, NEW, 0]
 *
 * Most changes leave most rows alone, so a caller first sets those aside, as `changedSpan` does.
 */

import { keySummaryOf } from './row-key';

/** The source of a row that the old list did not have. */
export const NEW = -1;

export type List = readonly unknown[];

export type KeyOf = (row: unknown) => unknown;

export interface PairingRule {
  /** Rows with equal keys are paired. Each function gets the rows that the earlier ones left. */
  readonly keys: readonly KeyOf[];
  /** Whether a row whose key has no match may be an edit of the row that had its position. */
  readonly mayPairByPosition: (row: unknown) => boolean;
  /** Where rows were set aside just before a fresh row: the old row that has its position, or `NEW`. */
  readonly positions?: ReadonlyMap<number, number>;
}

/** The part in which two lists differ: from `start`, up to but not including each end. */
export interface Span {
  readonly start: number;
  readonly oldEnd: number;
  readonly freshEnd: number;
}

/** The keys for two lists that are in one window: first a row's reference, and then its key. */
export function referenceThenKey(field: string | undefined): KeyOf[] {
  return [(row) => row, (row) => keySummaryOf(row, field)];
}

/** For each fresh row, the index of the old row that it came from, or `NEW`. No index comes twice. */
export function pairRows(old: List, fresh: List, rule: PairingRule): number[] {
  const sources = new Array<number>(fresh.length).fill(NEW);
  const isFree = new Uint8Array(old.length).fill(1);
  let pairsLeft = Math.min(old.length, fresh.length);

  function pair(from: number, to: number): void {
    sources[to] = from;
    isFree[from] = 0;
    pairsLeft--;
  }

  function pairInPlace(keyOf: KeyOf): void {
    for (let at = 0; at < fresh.length; at++) {
      if (sources[at] !== NEW || !isFree[at]) continue;
      if (old[at] === fresh[at] || keyOf(old[at]) === keyOf(fresh[at])) pair(at, at);
    }
  }

  /** Among rows with one key, the first is paired with the first. */
  function pairByLookup(keyOf: KeyOf): void {
    // Each key leads to its first free row, and each row to the next one with that key.
    const first = new Map<unknown, number>();
    const next = new Int32Array(old.length);
    for (let from = old.length - 1; from >= 0; from--) {
      if (!isFree[from]) continue;
      const key = keyOf(old[from]);
      next[from] = first.get(key) ?? NEW;
      first.set(key, from);
    }
    for (let to = 0; to < fresh.length; to++) {
      if (sources[to] !== NEW) continue;
      const key = keyOf(fresh[to]);
      const from = first.get(key) ?? NEW;
      if (!isFree[from]) continue;
      pair(from, to);
      if (next[from] !== NEW) first.set(key, next[from]);
    }
  }

  for (const keyOf of rule.keys) {
    if (old.length === fresh.length) pairInPlace(keyOf);
    if (pairsLeft === 0) return sources;
    pairByLookup(keyOf);
  }

  // A row that stands where a row has gone is most likely that row, edited.
  let position = 0;
  for (let to = 0; to < fresh.length; to++) {
    position = rule.positions?.get(to) ?? position;
    const areBothLeft = sources[to] === NEW && isFree[position];
    if (areBothLeft && [old[position], fresh[to]].every(rule.mayPairByPosition)) pair(position, to);
    position = sources[to] === NEW ? NEW : sources[to] + 1;
  }
  return sources;
}

/** Leaves out the rows at the start and at the end that are the very same in both lists. */
export function changedSpan(old: List, fresh: List): Span {
  const shortest = Math.min(old.length, fresh.length);
  const start = countSame(old, 0, 1, fresh, 0, 1, shortest);
  const tail = countSame(old, old.length - 1, -1, fresh, fresh.length - 1, -1, shortest - start);
  return { start, oldEnd: old.length - tail, freshEnd: fresh.length - tail };
}

/**
 * How many rows in a row are the very same, from an index in each list and in the direction of its
 * step. This is the loop that passes over whole lists. It is small, so that the engine optimizes it early.
 */
export function countSame(
  old: List,
  from: number,
  oldStep: number,
  fresh: List,
  to: number,
  freshStep: number,
  most: number,
): number {
  let count = 0;
  // `===` would look into each object, in case it is `NaN`, and so take twice as long.
  while (count < most && Object.is(old[from], fresh[to])) {
    count++;
    from += oldStep;
    to += freshStep;
  }
  return count;
}
