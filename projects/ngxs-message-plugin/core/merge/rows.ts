import { containerOf } from '../values/collections';
import { encode } from '../values/encode';
import { isObject, kindOf } from '../values/kind';
import { prune } from '../values/prune';
import { valueTypeOf, type ValueTypes } from '../values/value-type';

export interface Rows {
  readonly kind: 'array' | 'set' | 'object' | 'map';
  readonly values: readonly unknown[];
  /** An array and a Set have none. */
  readonly keys?: readonly unknown[];
}

const MAX_MARK_LENGTH = 40;

const marks = new WeakMap<object, string>();

/** Nothing, for a value that is merged only as a whole. */
export function rowsOf(value: unknown, types: ValueTypes): Rows | undefined {
  const kind = valueTypeOf(value, types) ? 'typed' : kindOf(value);
  if (kind === 'array') return { kind, values: value as unknown[] };
  if (kind === 'set') return { kind, values: [...(value as Set<unknown>)] };
  const container = containerOf(kind);
  if (!container || (kind !== 'object' && kind !== 'map')) return undefined;
  return { kind, keys: container.keys(value as object), values: container.values(value as object) };
}

export function keyOf(
  rows: Rows,
  at: number,
  field: string | undefined,
  types: ValueTypes,
): unknown {
  return rows.keys ? markOf(rows.keys[at], types) : keyOfItem(rows.values[at], field, types);
}

export function keyOfItem(item: unknown, field: string | undefined, types: ValueTypes): unknown {
  const key = field !== undefined && isObject(item) ? item[field] : undefined;
  return markOf(key ?? item, types);
}

/** Stands for a value, and is the same for an equal one in any window: itself if it is short, or a hash. */
export function markOf(value: unknown, types: ValueTypes): unknown {
  if (typeof value === 'string') return value.length > MAX_MARK_LENGTH ? hash(value) : value;
  if (!isObject(value)) return kindOf(value) === 'primitive' ? value : undefined;
  let mark = marks.get(value);
  if (!mark) marks.set(value, (mark = hash(textOf(value, types))));
  return mark;
}

/** It costs no more than a look at each row whose mark is known. */
export function markOfRows({ values }: Rows, types: ValueTypes): string {
  const parts = values.map((value) => markOf(value, types));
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
  let [a, b] = [0x811c9dc5, 0x9e3779b9];
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    a = Math.imul(a ^ code, 0x01000193);
    b = Math.imul(b ^ (b >>> 15) ^ code, 0x5bd1e995);
  }
  return `#${(a >>> 0).toString(36)}.${(b >>> 0).toString(36)}`;
}

/** The indexes of each key, in ascending order. */
export function indexesByKey(
  indexes: Iterable<number>,
  keyAt: (at: number) => unknown,
): Map<unknown, number[]> {
  const found = new Map<unknown, number[]>();
  for (const at of indexes) {
    const key = keyAt(at);
    if (!found.get(key)?.push(at)) found.set(key, [at]);
  }
  return found;
}
