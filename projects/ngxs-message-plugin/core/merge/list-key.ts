/*
 * Chooses what names the rows of a list in a change. A field does so only if it is unique:
 *
 *   [{ id: 1, size: 'S', quantity: 1 }, { id: 1, size: 'M', quantity: 1 }]
 *
 * These rows are known by `id` and `size` together. A wrong pair only costs the diff some bytes, so it
 * can trust an `id`. Here it would put an edit on the wrong row.
 */

import { type Dictionary, isNullish, isObject } from '../values/kind';
import type { List, Span } from '../values/pair-rows';
import { isIdField, isStableField, keyFieldOf, ownIdOf } from '../values/row-key';
import type { ValueTypes } from '../values/value-type';
import type { RowChanges } from './change';
import { type ListKey, MAX_KEY_FIELDS, RowKeys } from './rows';

const QUANTITY = /^(qty|quantity|count|amount|units)$/i;

/** A row with such a field records an event, and many events may refer to one record. */
const MESSAGE = /^(text|message|body|comment|content)$/;
const MOMENT = /^(at|time|timestamp|date)$|At$/;

const NATURAL_KEY = /(code|symbol|ticker|isbn|name|email|url|path)$/i;
const PRODUCT = /^(product|item|code|name)/;
const PERSON = /^(user|author|owner|sender|parent)|By/;

/** An edit that keeps its row's id hands these on to the new list, so the next edit reads no other row. */
const idsOfLists = new WeakMap<List, RowKeys>();

export function listKeyOf(old: List, fresh: List, span: Span, types: ValueTypes): ListKey {
  const field = keyFieldOf(old, fresh);
  const sample = old[0] ?? fresh[0];
  if (!isObject(sample)) return field;
  if (field !== undefined && isIdField(field)) {
    return areChangedRowsUnique(old, fresh, span, field, types)
      ? field
      : compoundKey(field, sample, [old, fresh], types);
  }
  // The lines of a cart are known by their product and its options, even where one option is unique.
  const reference = hasField(sample, QUANTITY) && referenceIn(sample);
  if (!reference || isStableField(field)) return field;
  return compoundKey(reference, sample, [old, fresh], types) ?? field;
}

/** The field that has the id of another record, or else that record itself. */
function referenceIn(row: Dictionary): string | undefined {
  const fields = Object.keys(row);
  return fields.find(isStableField) ?? fields.find((field) => ownIdOf(row[field]) !== undefined);
}

/** Whether an edit leaves such a key alone. */
export function isStableKey(key: ListKey): boolean {
  return typeof key === 'object' || isStableField(key);
}

/** Whether a row that another window adds with the same key as one of these is the same row. */
export function identifiesNewRows(key: ListKey, newRows: List, oldRowCount: number): boolean {
  const [row] = newRows;
  if (key === undefined || !isObject(row)) return false;
  if (typeof key === 'object' || isIdField(key)) return true;
  // Several new rows that all differ in the field, as after a fetch, show that it is a key.
  if (newRows.length > 1) return isStableField(key) || NATURAL_KEY.test(key);
  if (hasField(row, QUANTITY)) return isStableField(key) || PRODUCT.test(key);
  if (hasField(row, MESSAGE) || hasField(row, MOMENT)) return false;
  // A `userId` is a key in a list of members, but elsewhere it says whose row this is.
  if (isStableField(key)) return !PERSON.test(key) || oldRowCount > 1 || 'role' in row;
  return NATURAL_KEY.test(key) && oldRowCount > 1;
}

/**
 * Whether a field that is not sure to identify rows may still do so. A row tends to start with what it
 * is about, but a message starts with its author, who may well send two.
 */
export function mayIdentify({ by: field, size = 0 }: RowChanges, row: unknown): boolean {
  // It takes two rows that differ in the field to suggest that all must.
  if (size < 2) return false;
  if (field === undefined || !isObject(row) || Object.keys(row)[0] !== field) return false;
  return !PERSON.test(field) && !hasField(row, MESSAGE);
}

/** Whether each row in the span has a value in that field which no other row of its list has. */
function areChangedRowsUnique(
  old: List,
  fresh: List,
  { start, oldEnd, freshEnd }: Span,
  field: string,
  types: ValueTypes,
): boolean {
  const idOf = (row: unknown): unknown => (row as Dictionary | undefined)?.[field];
  const idsIn = (rows: List): List => rows.map(idOf).filter((id) => !isNullish(id));
  const oldIds = idsIn(old.slice(start, oldEnd));
  const freshIds = idsIn(fresh.slice(start, freshEnd));

  const isOneRow = oldEnd === start + 1 && freshEnd === oldEnd;
  if (isOneRow && oldIds.length === 1 && oldIds[0] === freshIds[0]) {
    const known = idsOfLists.get(old);
    const ids =
      known?.field === field ? known : new RowKeys({ kind: 'array', values: old }, field, types);
    idsOfLists.set(fresh, ids);
    return ids.indexesOf(ids.at(start)).length === 1;
  }

  const changed = new Set(oldIds);
  if (changed.size < oldIds.length) return false;
  if (freshIds.some((id, at) => id !== oldIds[at])) {
    if (new Set(freshIds).size < freshIds.length) return false;
    for (const id of freshIds) changed.add(id);
  }
  return old.every((row, at) => (at >= start && at < oldEnd) || !changed.has(idOf(row)));
}

/** Adds fields to the first until they tell all rows apart. Nothing, if no fields do. */
function compoundKey(
  first: string,
  sample: Dictionary,
  lists: readonly List[],
  types: ValueTypes,
): string[] | undefined {
  function countRepeats(fields: string[]): number {
    let repeats = 0;
    for (const values of lists) {
      const keys = new RowKeys({ kind: 'array', values }, fields, types);
      repeats += values.length - new Set(values.map((row) => keys.of(row))).size;
    }
    return repeats;
  }

  let key = [first];
  let repeats = countRepeats(key);
  for (const field of candidatesIn(sample)) {
    const remaining = countRepeats([...key, field]);
    if (remaining < repeats) key = [...key, field];
    if (remaining === 0) return key;
    repeats = remaining;
  }
  return undefined;
}

/** The fields that may be part of a key, those that an edit is least likely to change first. */
function candidatesIn(row: Dictionary): string[] {
  function rank(field: string): number {
    if (isStableField(field) || /size|colou?r|variant|option|type|kind/i.test(field)) return 0;
    return typeof row[field] === 'string' ? 1 : 2;
  }
  return Object.keys(row)
    .filter((field) => !QUANTITY.test(field) && typeof row[field] !== 'boolean')
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MAX_KEY_FIELDS - 1);
}

function hasField(row: Dictionary, pattern: RegExp): boolean {
  return Object.keys(row).some((field) => pattern.test(field));
}
