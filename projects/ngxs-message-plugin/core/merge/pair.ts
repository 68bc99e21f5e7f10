/*
 * A list of two plain values, such as `[from, to]` or `[x, y]`, is merged by position:
 *
 *   both saw [1, 5]    [2, 5] and [1, 9]  →  [2, 9]
 *                      [5, 9] and [1, 7]  →  [5, 9], with a conflict over the second value
 *
 * Merged as rows, the second case would be "remove 1 and add 9" with "change 5 to 7", and give [7, 9].
 */

import { isObject } from '../values/kind';
import type { List } from '../values/pair-rows';
import type { ValueTypes } from '../values/value-type';
import type { RowChanges } from './change';
import { fingerprintOf } from './fingerprint';
import type { Merge } from './merge';
import { type Rows, rowsOf } from './rows';

type Pair = NonNullable<RowChanges['pair']>;

export function isPair({ kind, values }: Rows, types: ValueTypes): boolean {
  const isPlain = (value: unknown): boolean => !isObject(value) || !rowsOf(value, types);
  return kind === 'array' && values.length === 2 && values.every(isPlain);
}

export function describePair(old: List, fresh: List, types: ValueTypes): Pair {
  return [old.map((value) => fingerprintOf(value, types)), [...fresh]];
}

export function mergePair(
  current: List,
  [seen, written]: Pair,
  { types, yields }: Merge,
  onConflict: (isLost: boolean) => void,
): List {
  const isAt = (list: List, at: number, fingerprint: unknown): boolean =>
    Object.is(fingerprintOf(list[at], types), fingerprint);
  const differing = [0, 1].filter((at) => !isAt(current, at, fingerprintOf(written[at], types)));
  const toWrite = differing.filter((at) => !isAt(written, at, seen[at]));
  if (toWrite.length === 0) return current;
  if (toWrite.every((at) => isAt(current, at, seen[at]))) {
    return current.map((value, at) => (toWrite.includes(at) ? written[at] : value));
  }
  // A write that set both values wins over a write that set one, as if it had run last.
  const changesBoth = (list: List): boolean => [0, 1].every((at) => !isAt(list, at, seen[at]));
  const isLost = yields || (changesBoth(current) && !changesBoth(written));
  onConflict(isLost);
  return isLost ? current : [written[0], written[1]];
}
