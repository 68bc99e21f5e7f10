/*
 * What makes a row the same row after a change. The diff, the merge and `reuse` share this rule:
 *
 *   1. Its id, in a field named `id`, `_id`, `uuid`, `guid`, `key`, `sku` or `slug`.
 *   2. With no id, another field whose value differs in every row, such as `productId` or `ticker`.
 *   3. With no such field, its contents.
 */

import { type Dictionary, isObject } from './kind';

const SUMMARY_VALUES = 32;

const OWN_ID_FIELDS = ['id', '_id', 'ID', 'Id', 'uuid', 'guid', 'uid'];

/** The name says that the field identifies its row. */
export function isIdField(field = ''): boolean {
  return /^_?(id|uuid|guid|key|sku|slug)$/i.test(field);
}

/** The name says that an edit leaves the field alone, though it may refer to another record. */
export function isStableField(field = ''): boolean {
  return isIdField(field) || /(Id|ID|_id)$/.test(field);
}

/** The field that best tells the rows of a list apart, both before and after a change. */
export function keyFieldOf(old: readonly unknown[], fresh: readonly unknown[]): string | undefined {
  const sample = old[0] ?? fresh[0];
  if (!isObject(sample) || Array.isArray(sample) || ArrayBuffer.isView(sample)) return undefined;
  if ('id' in sample) return 'id';
  const fields = Object.keys(sample);
  const idField = fields.find(isIdField);
  if (idField) return idField;

  let best: string | undefined;
  let mostKept = -1;
  for (const field of fields) {
    const type = typeof sample[field];
    const mayBeKey = type === 'string' || (type === 'number' && isStableField(field));
    const oldKeys = mayBeKey && distinctKeysOf(old, field);
    const freshKeys = oldKeys && distinctKeysOf(fresh, field);
    if (!freshKeys) continue;
    if (isStableField(field)) return field;
    // A field that the change has edited is a poor key.
    const kept = [...oldKeys].filter((key) => freshKeys.has(key)).length;
    if (kept > mostKept) {
      best = field;
      mostKept = kept;
    }
  }
  return best;
}

/** The value of the row's key field, or the row itself if it has none. */
export function keyOf(row: unknown, field: string | undefined): unknown {
  return fieldOf(row, field) ?? row;
}

/**
 * The row's key as a primitive that is cheap to make: an object is summed up by its first few values.
 * Different rows may get one summary, so this can suggest a pair, but cannot name a row to a peer.
 */
export function keySummaryOf(row: unknown, field: string | undefined): unknown {
  // The field is chosen by the first row, which may be a heading above rows that have an `id`.
  const key = fieldOf(row, field) ?? keyOf(row, 'id');
  if (!isObject(key)) return key;

  const values: unknown[] = [key];
  let summary = '';
  for (const value of values) {
    if (!isObject(value)) summary += `${String(value)},`;
    else if (value instanceof Date) summary += `${value.getTime()},`;
    else if (values.length < SUMMARY_VALUES && !ArrayBuffer.isView(value)) {
      const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
      values.push(...children.slice(0, SUMMARY_VALUES));
    }
  }
  return summary;
}

/**
 * The field that holds an object's own id. A `slug` or a `key`, which a user may edit, does not count.
 * @param key under which the object stands. In `currentUser`, a `userId` is the object's own id, while a
 *   `teamId` refers to something else.
 */
export function ownIdFieldOf(object: Dictionary, key?: unknown): string | undefined {
  const isOwn = (field: string): boolean => Object.hasOwn(object, field);
  return OWN_ID_FIELDS.find(isOwn) ?? idFieldsNamedAfter(key).find(isOwn);
}

export function ownIdOf(value: unknown): unknown {
  return isObject(value) ? fieldOf(value, ownIdFieldOf(value)) : undefined;
}

/** Both objects have an id of their own, and the two differ. A window drops its own fields on this answer. */
export function areOtherRecords(a: unknown, b: unknown, key?: unknown): boolean {
  const field = isObject(a) ? ownIdFieldOf(a, key) : undefined;
  const ids = [fieldOf(a, field), fieldOf(b, field)];
  return (
    ids.every((id) => id !== undefined && typeof id !== 'object') && !Object.is(ids[0], ids[1])
  );
}

function idFieldsNamedAfter(key: unknown): string[] {
  const noun = typeof key === 'string' && /[A-Z]?[a-z]+$/.exec(key.slice(-30))?.[0].toLowerCase();
  return noun ? [`${noun}Id`, `${noun}_id`] : [];
}

function fieldOf(row: unknown, field: string | undefined): unknown {
  return field !== undefined && isObject(row) ? row[field] : undefined;
}

/** Nothing, if two rows have the same value in that field. */
function distinctKeysOf(rows: readonly unknown[], field: string): Set<unknown> | undefined {
  const keys = new Set<unknown>();
  for (const row of rows) {
    const key = fieldOf(row, field);
    if (keys.has(key)) return undefined;
    keys.add(key);
  }
  return keys;
}
