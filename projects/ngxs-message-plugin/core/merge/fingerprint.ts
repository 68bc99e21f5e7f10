// Fingerprints are on the wire, so a value must keep the one that released versions give it.

import { encode } from '../values/encode';
import { type Dictionary, isObject, kindOf } from '../values/kind';
import type { List } from '../values/pair-rows';
import { prune } from '../values/prune';
import type { ValueTypes } from '../values/value-type';
import type { SeenField } from './change';

const MAX_UNHASHED_LENGTH = 40;

const fingerprints = new WeakMap<object, string>();

/** Stands for a value, and is the same for an equal one in any window: itself if it is short, or a hash. */
export function fingerprintOf(value: unknown, types: ValueTypes): unknown {
  if (typeof value === 'string') return value.length > MAX_UNHASHED_LENGTH ? hash(value) : value;
  if (!isObject(value)) return kindOf(value) === 'primitive' ? value : undefined;
  let fingerprint = fingerprints.get(value);
  if (!fingerprint) {
    fingerprint = hash(textOf(value, types));
    fingerprints.set(value, fingerprint);
  }
  return fingerprint;
}

export function seenField(holder: Dictionary, field: string, types: ValueTypes): SeenField {
  return [field, fingerprintOf(holder[field], types)];
}

export function differsFrom(
  holder: Dictionary,
  [field, seen]: SeenField,
  types: ValueTypes,
): boolean {
  return !Object.is(fingerprintOf(holder[field], types), seen);
}

/** Made of the rows' fingerprints, so a row that has not changed is not encoded again. */
export function fingerprintOfList(rows: List, types: ValueTypes): string {
  const parts = rows.map((row) => fingerprintOf(row, types));
  return hash(textOf(parts, types));
}

function textOf(value: object, types: ValueTypes): string {
  try {
    return encode(value, false, types).json;
  } catch {
    return encode(prune(value, { clones: false, types }), false, types).json;
  }
}

/** Two multiplicative hashes of 32 bits. It has to tell rows apart, not to withstand an attack. */
function hash(text: string): string {
  let a = 0x811c9dc5;
  let b = 0x9e3779b9;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    a = Math.imul(a ^ code, 0x01000193);
    b = Math.imul(b ^ (b >>> 15) ^ code, 0x5bd1e995);
  }
  return `#${(a >>> 0).toString(36)}.${(b >>> 0).toString(36)}`;
}
