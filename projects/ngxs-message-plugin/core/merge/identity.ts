/*
 * Tells an object that was edited from another object that has taken its place.
 *
 *   one window   user: { id: 1, roles: [] }  →  { id: 2, roles: [] }
 *   another      user: { id: 1, roles: [] }  →  { id: 1, roles: ['admin'] }
 *
 * The first write is sent as a whole value, so it overwrites the role. The second says that it is meant
 * for id 1, so it is not made to user 2. The variants of a tagged union are kept apart in the same way.
 */

import { type Dictionary, isNullish, isObject } from '../values/kind';
import type { ValueTypes } from '../values/value-type';
import type { RowChanges } from './change';
import { differsFrom, seenField } from './fingerprint';

const ID_FIELDS = ['id', '_id', 'ID', 'Id', 'uuid', 'guid', 'uid'];

/** These may identify an object, but a user may also edit them. */
const EDITABLE_ID_FIELDS = ['sku', 'slug', 'key'];

const TAG_FIELDS = ['type', 'kind', 'status', 'state', 'mode', 'method', 'tag'];

export function idFieldOf(object: Dictionary): string | undefined {
  return firstFieldOf(object, ID_FIELDS) ?? firstFieldOf(object, EDITABLE_ID_FIELDS);
}

/** @param key the key under which the object stands */
export function isAnotherObject(
  old: Dictionary,
  fresh: Dictionary,
  key: unknown,
  types: ValueTypes,
): boolean {
  const fields = identifyingFields(old, key);
  if (fields.length === 0) return isAnotherVariant(old, fresh);
  return fields.every((field) => differsFrom(fresh, seenField(old, field, types), types));
}

/** Notes in a change which object it is meant for. */
export function addIdentity(
  change: RowChanges,
  old: Dictionary,
  key: unknown,
  types: ValueTypes,
): void {
  const fields = identifyingFields(old, key);
  if (fields.length > 0) {
    const isFoundById = old[fields[0]] === key;
    if (!isFoundById) change.of = fields.map((field) => seenField(old, field, types));
    return;
  }
  const tag = tagFieldOf(old);
  if (tag) change.variant = [seenField(old, tag, types), Object.keys(old)];
}

export function isMeantForAnother(
  current: Dictionary,
  { of, variant, cut }: RowChanges,
  types: ValueTypes,
): boolean {
  if (of) return of.every((seen) => differsFrom(current, seen, types));
  if (!variant || cut) return false;
  const [tag, fields] = variant;
  return differsFrom(current, tag, types) && isAnotherShape(fields, current);
}

/** An object is another one if all of these differ. An object whose id is not set yet has none. */
function identifyingFields(object: Dictionary, key: unknown): string[] {
  const idField = firstFieldOf(object, ID_FIELDS) ?? firstFieldOf(object, idFieldsNamedAfter(key));
  if (idField) return isId(object[idField]) ? [idField] : [];

  const editable = firstFieldOf(object, EDITABLE_ID_FIELDS);
  if (!editable || !isId(object[editable])) return [];
  // A new slug alone is an edit. A new slug with a new title is another article.
  const isText = (field: string): boolean =>
    field !== editable && typeof object[field] === 'string';
  const witness = Object.keys(object).find(isText);
  return witness ? [editable, witness] : [editable];
}

/** In `currentUser`, a `userId` is the object's own id, while a `teamId` refers to something else. */
function idFieldsNamedAfter(key: unknown): string[] {
  const noun = typeof key === 'string' && /[A-Z]?[a-z]+$/.exec(key.slice(-30))?.[0].toLowerCase();
  return noun ? [`${noun}Id`, `${noun}_id`] : [];
}

function isId(value: unknown): boolean {
  if (isObject(value)) return '$oid' in value;
  return !isNullish(value) && value !== '' && typeof value !== 'boolean';
}

function isAnotherVariant(old: Dictionary, fresh: Dictionary): boolean {
  const tag = tagFieldOf(old);
  if (!tag || old[tag] === fresh[tag]) return false;
  const fields = Object.keys(old);
  return fields.length === 1 || isAnotherShape(fields, fresh);
}

/** A field has gone, and no object is left that both shapes have, such as the rows beside a `status`. */
function isAnotherShape(oldFields: readonly string[], object: Dictionary): boolean {
  const kept = oldFields.filter((field) => Object.hasOwn(object, field));
  return kept.length < oldFields.length && !kept.some((field) => isObject(object[field]));
}

function tagFieldOf(object: Dictionary): string | undefined {
  return TAG_FIELDS.find((field) => typeof object[field] === 'string');
}

function firstFieldOf(object: Dictionary, fields: readonly string[]): string | undefined {
  return fields.find((field) => Object.hasOwn(object, field));
}
