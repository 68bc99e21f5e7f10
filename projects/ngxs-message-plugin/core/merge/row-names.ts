// A row has a name by which it is known in any list of a slice, such as `id=7`, or `=red` for a plain value.

import { type Dictionary, isObject } from '../values/kind';
import type { List } from '../values/pair-rows';
import { isStableField } from '../values/row-key';
import type { ValueTypes } from '../values/value-type';
import { fingerprintOf } from './fingerprint';
import { idFieldOf } from './identity';
import type { Rows } from './rows';

/** A search is for records or for plain values, and passes over the lists of the other sort. */
export type RowSort = 'record' | 'plain';

export type NamedRow = [name: string, index: number];

/** For a row with no id, the most telling first. */
const NAMING_FIELDS = [
  'name',
  'title',
  'label',
  'text',
  'email',
  'code',
  'symbol',
  'ticker',
  'isbn',
  'url',
  'path',
];

/** The empty string, for a plain value. */
export function namingFieldOf(row: unknown): string | undefined {
  if (!isObject(row)) return typeof row === 'string' || typeof row === 'number' ? '' : undefined;
  if (Array.isArray(row) || ArrayBuffer.isView(row)) return undefined;
  return (
    idFieldOf(row) ??
    Object.keys(row).find(isStableField) ??
    NAMING_FIELDS.find((field) => typeof row[field] === 'string')
  );
}

export function nameFrom(field: string, key: unknown): string {
  return `${field}=${String(key)}`;
}

/** The `7` of `id=7`. */
export function keyOfName(name: string): string {
  return name.slice(name.indexOf('=') + 1);
}

export function nameOf(row: unknown, types: ValueTypes): string | undefined {
  const field = namingFieldOf(row);
  return field === undefined ? undefined : nameFrom(field, keyIn(row, field, types));
}

export function keyIn(row: unknown, field: string | undefined, types: ValueTypes): unknown {
  if (field === undefined) return undefined;
  return fingerprintOf(field ? (row as Dictionary)[field] : row, types);
}

export function sortOf(name: string): RowSort {
  return name.startsWith('=') ? 'plain' : 'record';
}

/** Nothing, for a container whose rows have no names. */
export function sortOfList({ keys, values }: Rows): RowSort | undefined {
  const [first] = values;
  if (keys && !isObject(first)) return undefined;
  const field = namingFieldOf(first);
  if (field === undefined) return undefined;
  if (!keys) return field ? 'record' : 'plain';
  const id = (first as Dictionary)[field];
  const isKeyedById = id === keys[0] || (typeof id === 'number' && String(id) === keys[0]);
  return isKeyedById ? 'record' : undefined;
}

/** Those of the rows at these indexes that have a name. */
export function namedRows(rows: List, indexes: readonly number[], types: ValueTypes): NamedRow[] {
  const named: NamedRow[] = [];
  for (const index of indexes) {
    const name = nameOf(rows[index], types);
    if (name !== undefined) named.push([name, index]);
  }
  return named;
}
