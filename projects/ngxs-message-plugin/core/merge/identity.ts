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
import { ownIdFieldOf } from '../values/row-key';
import type { ValueTypes } from '../values/value-type';
import type { RowChanges, Safeguards, SeenField } from './change';
import { differsFrom, seenField } from './fingerprint';

/** These may identify an object, but a user may also edit them. */
const EDITABLE_ID_FIELDS = ['sku', 'slug', 'key'];

const TAG_FIELDS = ['type', 'kind', 'status', 'state', 'mode', 'method', 'tag'];

export function idFieldOf(object: Dictionary): string | undefined {
  return ownIdFieldOf(object) ?? firstFieldOf(object, EDITABLE_ID_FIELDS);
}

/**
 * What a change says about the object that it is meant for. Nothing, if `fresh` is another object.
 * @param key the key under which the object stands
 */
export function sharedIdentity(
  old: Dictionary,
  fresh: Dictionary,
  key: unknown,
  types: ValueTypes,
): Pick<Safeguards, 'of' | 'variant'> | undefined {
  const of = identifyingFields(old, key).map((field) => seenField(old, field, types));
  if (of.length > 0) {
    if (allDiffer(fresh, of, types)) return undefined;
    const isFoundById = old[of[0][0]] === key;
    return isFoundById ? {} : { of };
  }
  const tag = TAG_FIELDS.find((field) => typeof old[field] === 'string');
  if (!tag) return {};
  const fields = Object.keys(old);
  const isAnotherVariant =
    old[tag] !== fresh[tag] && (fields.length === 1 || isAnotherShape(fields, fresh));
  return isAnotherVariant ? undefined : { variant: [seenField(old, tag, types), fields] };
}

export function isMeantForAnother(
  current: Dictionary,
  { of, variant, cut }: RowChanges,
  types: ValueTypes,
): boolean {
  if (of) return allDiffer(current, of, types);
  if (!variant || cut) return false;
  const [tag, fields] = variant;
  return differsFrom(current, tag, types) && isAnotherShape(fields, current);
}

function allDiffer(object: Dictionary, fields: readonly SeenField[], types: ValueTypes): boolean {
  return fields.every((seen) => differsFrom(object, seen, types));
}

/** An object is another one if all of these differ. An object whose id is not set yet has none. */
function identifyingFields(object: Dictionary, key: unknown): string[] {
  const idField = ownIdFieldOf(object, key);
  if (idField) return isId(object[idField]) ? [idField] : [];

  const editable = firstFieldOf(object, EDITABLE_ID_FIELDS);
  if (!editable || !isId(object[editable])) return [];
  // A new slug alone is an edit. A new slug with a new title is another article.
  const isText = (field: string): boolean =>
    field !== editable && typeof object[field] === 'string';
  const witness = Object.keys(object).find(isText);
  return witness ? [editable, witness] : [editable];
}

function isId(value: unknown): boolean {
  if (isObject(value)) return '$oid' in value;
  return !isNullish(value) && value !== '' && typeof value !== 'boolean';
}

/** A field has gone, and no object is left that both shapes have, such as the rows beside a `status`. */
function isAnotherShape(oldFields: readonly string[], object: Dictionary): boolean {
  const kept = oldFields.filter((field) => Object.hasOwn(object, field));
  return kept.length < oldFields.length && !kept.some((field) => isObject(object[field]));
}

function firstFieldOf(object: Dictionary, fields: readonly string[]): string | undefined {
  return fields.find((field) => Object.hasOwn(object, field));
}
