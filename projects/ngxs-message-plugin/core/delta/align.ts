/*
 * Lines up two versions of a list for the diff. A delta names ranges of the old list, so this first
 * walks both lists for runs of rows that are the very same. Only the rows that are left go to `pairRows`.
 *
 *   old    [a, b, c, d, e]
 *   fresh  [a, b, x, d', e]      where d' is d, edited
 *
 *   runs     a to b, and e
 *   changed  [2, 3]
 *   sources  [NEW, 3]
 *
 * Any alignment gives a correct delta. A good one gives a small delta, and keeps a child's references.
 */

import { isObject } from '../values/kind';
import { countSame, type List, NEW, pairRows, referenceThenKey } from '../values/pair-rows';
import { isIdField, keyFieldOf, keyOf } from '../values/row-key';

/** Rows of the fresh list, from `to` on, that were neighbours in the old list or are all `NEW`. */
export interface Run {
  readonly from: number;
  readonly to: number;
  length: number;
  /** -1 where their order is reversed. */
  step: number;
}

/** Its size follows what has changed, and not the length of the lists. */
export interface Alignment {
  /** In the order of the fresh list. Each of their rows is the same reference as before. */
  readonly runs: readonly Run[];
  /** The other indexes of the fresh list, which may need an entry in the delta. */
  readonly changed: readonly number[];
  /** For each of `changed`, the index of its row in the old list, or `NEW`. */
  readonly sources: readonly number[];
}

/** The runs of two lists, and the indexes of each list that are in no run. */
interface Walk {
  readonly runs: Run[];
  readonly oldRest: number[];
  readonly freshRest: number[];
  /** For the first of `freshRest` in each gap between runs: the first of `oldRest` there, or `NEW`. */
  readonly positions: Map<number, number>;
}

/** How many rows in a row may be inserted or removed before the walk leaves them to `pairRows`. */
const LOOKAHEAD = 16;

/** A shorter reversal says less as a run than as a few moves. */
const LEAST_REVERSAL = 128;

export function align(old: List, fresh: List): Alignment {
  const { runs, oldRest, freshRest, positions } = findRuns(old, fresh);
  const oldRows = rowsAt(oldRest, old);
  const freshRows = rowsAt(freshRest, fresh);
  const field = keyFieldOf(oldRows, freshRows);
  if (haveSameKeys(oldRows, freshRows, field)) {
    return { runs, changed: freshRest, sources: oldRest };
  }

  // A row with another id is another row, and is cheaper to send than to compare.
  const hasIds = isIdField(field);
  const pairs = pairRows(oldRows, freshRows, {
    keys: referenceThenKey(field),
    mayPairByPosition: (row) => !hasIds || !isObject(row) || isObject(keyOf(row, field)),
    positions,
  });
  const sources = pairs.map((at) => (at === NEW ? NEW : oldRest[at]));
  return { runs, changed: freshRest, sources };
}

/** The whole fresh list as runs, edited and new rows included. Each is as long as it can be. */
export function allRunsOf({ runs, changed, sources }: Alignment): Run[] {
  const all: Run[] = [];
  function append(run: Run): void {
    const last = all.at(-1);
    const step = last && stepToJoin(last, run);
    if (step) {
      last.length += run.length;
      last.step = step;
    } else {
      all.push(run);
    }
  }

  let next = 0;
  function appendChangedBefore(end: number): void {
    for (; next < changed.length && changed[next] < end; next++) {
      append({ from: sources[next], to: changed[next], length: 1, step: 1 });
    }
  }

  for (const run of runs) {
    appendChangedBefore(run.to);
    append({ ...run });
  }
  appendChangedBefore(Infinity);
  return all;
}

/** The same pairs with every row taken as changed, for the values that belong to aligned keys. */
export function withAllChanged(alignment: Alignment): Alignment {
  const sources: number[] = [];
  for (const { from, length, step } of allRunsOf(alignment)) {
    for (let at = 0; at < length; at++) sources.push(from === NEW ? NEW : from + at * step);
  }
  return { runs: [], changed: sources.map((_, index) => index), sources };
}

/** The step of the one run that two neighbouring runs make, or 0 if they make none. */
function stepToJoin(first: Run, second: Run): number {
  if (first.from === NEW || second.from === NEW) return first.from === second.from ? 1 : 0;
  const step = first.length === 1 ? Math.sign(second.from - first.from) : first.step;
  const isAdjacent = second.from === first.from + step * first.length;
  const hasSameDirection = second.length === 1 || second.step === step;
  return isAdjacent && hasSameDirection ? step : 0;
}

/** Finds the references that have kept their order, which in most changes is nearly all. */
function findRuns(old: List, fresh: List): Walk {
  const walk: Walk = { runs: [], oldRest: [], freshRest: [], positions: new Map() };
  const { runs, oldRest, freshRest, positions } = walk;
  const shortest = Math.min(old.length, fresh.length);
  const tail = countSame(old, old.length - 1, -1, fresh, fresh.length - 1, -1, shortest);
  const oldEnd = old.length - tail;
  const freshEnd = fresh.length - tail;
  let from = 0;
  let to = 0;
  let isAfterRun = true;

  function skip(oldCount: number, freshCount: number): void {
    if (isAfterRun) positions.set(freshRest.length, oldCount > 0 ? oldRest.length : NEW);
    isAfterRun = false;
    for (let step = 0; step < oldCount; step++) oldRest.push(from + step);
    for (let step = 0; step < freshCount; step++) freshRest.push(to + step);
    from += oldCount;
    to += freshCount;
  }

  function takeRun(first: number, length: number, step: number): void {
    runs.push({ from: first, to, length, step });
    from += length;
    to += length;
    isAfterRun = true;
  }

  while (from < oldEnd && to < freshEnd) {
    const most = Math.min(oldEnd - from, freshEnd - to);
    const surplus = oldEnd - from - (freshEnd - to);
    const same = countSame(old, from, 1, fresh, to, 1, most);
    const mayBeReversed = surplus === 0 && oldRest.length === 0 && most >= LEAST_REVERSAL;
    if (same > 0) {
      takeRun(from, same, 1);
    } else if (mayBeReversed && countSame(old, oldEnd - 1, -1, fresh, to, 1, most) === most) {
      takeRun(oldEnd - 1, most, -1);
    } else if (surplus === 0) {
      const different = countDifferent(old, from, fresh, to, most);
      skip(different, different);
    } else {
      // The list that has more rows left is the one that gained or lost some here.
      const removed = distanceTo(fresh[to], old, from, surplus);
      const inserted = distanceTo(old[from], fresh, to, -surplus);
      if (removed > 0 || inserted > 0) skip(removed, inserted);
      else skip(1, 1);
    }
  }
  skip(oldEnd - from, freshEnd - to);
  if (tail > 0) takeRun(oldEnd, tail, 1);
  return walk;
}

function rowsAt(indexes: readonly number[], list: List): List {
  return indexes.length === list.length ? list : indexes.map((index) => list[index]);
}

function countDifferent(old: List, from: number, fresh: List, to: number, most: number): number {
  let count = 0;
  while (count < most && !Object.is(old[from + count], fresh[to + count])) count++;
  return count;
}

/** 0, if the row is not close behind `start`. */
function distanceTo(row: unknown, list: List, start: number, most: number): number {
  for (let step = 1; step <= most && step <= LOOKAHEAD; step++) {
    if (Object.is(list[start + step], row)) return step;
  }
  return 0;
}

/** After edits or a refetch the same distinct keys come in the same order, and need no lookup. */
function haveSameKeys(old: List, fresh: List, field: string | undefined): boolean {
  if (old.length !== fresh.length) return false;
  // Numbers that ascend are distinct, which saves making a Set of them.
  let isAscending = true;
  let previous = -Infinity;
  for (let at = 0; at < old.length; at++) {
    const key = keyOf(old[at], field);
    if (key !== keyOf(fresh[at], field)) return false;
    if (typeof key === 'number' && key > previous) previous = key;
    else isAscending = false;
  }
  return isAscending || new Set(old.map((row) => keyOf(row, field))).size === old.length;
}
