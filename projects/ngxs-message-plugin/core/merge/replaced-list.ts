/*
 * Tells a list that a write replaced from a list whose rows it changed. A state does not say which
 * happened, but a handler that adds, edits or removes rows leaves the other rows as they are:
 *
 *   [a, b, c]  →  [b, c, d]               changed: b and c are the very same objects
 *   [a, b, c]  →  [a copy of c, d, e]     replaced: no row is left, and many keys have gone
 *   [a, b, c]  →  [copies of all, d]      fetched again, or copied and added to
 *
 * A replaced list is sent as a whole value, so it is never mixed with another window's. The same goes
 * for a Set, a Map and a dictionary. A list that is fetched again is sent as a change, with a few of its
 * keys. If none of those is left where the change arrives, that is another list, and gets no new row.
 */

import { isObject } from '../values/kind';
import { isIdField, isStableField, keyFieldOf, keyOf } from '../values/row-key';
import type { ValueTypes } from '../values/value-type';
import type { RowChanges } from './change';
import { RowKeys, type Rows } from './rows';

/** A list that has lost a smaller share of its keys was only fetched again, or copied and edited. */
const LEAST_SHARE_REMOVED = 1 / 4;

export const RESULTS = /results?$|suggestions$|matches$|hits$/i;

/** @param name the key under which the list stands */
export function isReplacedList(old: Rows, fresh: Rows, name: unknown, types: ValueTypes): boolean {
  if (old.values.length === 0) {
    return isFilled(old, fresh) && typeof name === 'string' && RESULTS.test(name);
  }
  if (fresh.values.length === 0 || keepsAnEnd(old, fresh)) return false;

  const field = old.keys ? undefined : keyFieldOf(old.values, fresh.values);
  const oldKeys = new RowKeys(old, field, types);
  const freshKeys = new RowKeys(fresh, field, types);
  const leastRemoved = old.values.length * LEAST_SHARE_REMOVED;
  // A list that is fetched again has most keys where they were, which is quicker to see than the rest.
  const displaced = old.values.filter((_, at) => oldKeys.at(at) !== freshKeys.at(at));
  if (displaced.length < leastRemoved || keepsAnyRow(old, fresh)) return false;
  if (!old.keys && !isStableField(field) && mayBeEditedInPlace(old, fresh, field)) return false;
  const removed = countMissing(oldKeys, freshKeys);
  // An app that copies its whole state to remove one row keeps no reference either.
  const isOneRemoval = removed === 1 && countMissing(freshKeys, oldKeys) === 0;
  return removed >= leastRemoved && !isOneRemoval;
}

/** For a list that was fetched again and has new rows: the first, middle and last key that it has kept. */
export function refetchedKeys(
  old: Rows,
  fresh: Rows,
  { by, put, cut = [], compound }: RowChanges,
  types: ValueTypes,
): unknown[] | undefined {
  const hasNewRows = put?.some(([, ...rows]) => rows.some((row) => !Array.isArray(row)));
  if (!hasNewRows || compound || !isStableField(by) || keepsAnyRow(old, fresh)) return undefined;
  const removed = new Set(cut.map(([index]) => index));
  const kept = old.values.filter((_, index) => !removed.has(index));
  if (kept.length < 2) return undefined;
  const keys = new RowKeys(old, by, types);
  const samples = new Set([kept[0], kept[Math.floor(kept.length / 2)], kept.at(-1)]);
  return [...samples].map((row) => keys.of(row));
}

/** The rows of an old list that may still be in the list that replaces it. Any other value is returned whole. */
export function survivingRows(old: unknown, fresh: unknown): unknown {
  if (!Array.isArray(old) || !Array.isArray(fresh)) return old;
  const field = keyFieldOf(old, fresh);
  if (!isIdField(field)) return old;
  const freshKeys = new Set(fresh.map((row) => keyOf(row, field)));
  const survivors = old.filter((row) => {
    const key = keyOf(row, field);
    return isObject(key) || freshKeys.has(key);
  });
  return survivors.length < old.length ? survivors : old;
}

/** Several rows were put into an empty list. */
export function isFilled(old: Rows, fresh: Rows): boolean {
  return old.values.length === 0 && fresh.values.length > 1;
}

export function keepsAnyRow(old: Rows, fresh: Rows): boolean {
  if (keepsAnEnd(old, fresh)) return true;
  // In an object of flags or counts, such as the errors of a form, each key is a thing of its own.
  if (old.kind === 'object' && !old.values.every(isObject)) return true;
  const oldValues = new Set(old.values);
  return fresh.values.some((value) => oldValues.has(value));
}

/** Nearly every write leaves the first or the last row alone. */
function keepsAnEnd({ values: old }: Rows, { values: fresh }: Rows): boolean {
  if (old.length === 0 || fresh.length === 0) return false;
  return Object.is(old[0], fresh[0]) || Object.is(old.at(-1), fresh.at(-1));
}

/** Rows with no id change their key when they are edited, as the cells of a board do. */
function mayBeEditedInPlace(old: Rows, fresh: Rows, field: string | undefined): boolean {
  const { length } = old.values;
  if (length === 1 && isObject(old.values[0]) && field === undefined) return true;
  if (old.kind === 'set' || length !== fresh.values.length) return false;
  const hasNoKeys = isObject(old.values[0])
    ? field === undefined
    : new Set(old.values).size < length;
  return length === 1 || hasNoKeys;
}

function countMissing(keys: RowKeys, others: RowKeys): number {
  return keys.items.filter((item) => others.indexesOf(keys.of(item)).length === 0).length;
}
