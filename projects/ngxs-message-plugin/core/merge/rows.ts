import { type Collection, collectionOf, containerOf } from '../values/collections';
import { isObject, kindOf } from '../values/kind';
import type { List } from '../values/pair-rows';
import { keyOf, ownIdOf } from '../values/row-key';
import { valueTypeOf, type ValueTypes } from '../values/value-type';
import { fingerprintOf } from './fingerprint';

/** A container, seen as rows in an order. */
export interface Rows {
  readonly kind: 'array' | 'set' | 'object' | 'map';
  readonly values: List;
  /** An array and a Set have none. */
  readonly keys?: List;
}

/** Listing the keys of a wide object is slow, and one write asks for them several times. */
const WIDE = 500;
const wideContainers = new WeakMap<object, Rows>();

/** Nothing, for a value that is merged only as a whole. */
export function rowsOf(value: unknown, types: ValueTypes): Rows | undefined {
  const kind = valueTypeOf(value, types) ? 'typed' : kindOf(value);
  if (kind === 'array') return { kind, values: value as List };
  if (kind === 'set') return { kind, values: [...(value as Set<unknown>)] };
  if (kind !== 'object' && kind !== 'map') return undefined;
  const container = value as object;
  const known = wideContainers.get(container);
  if (known) return known;
  const collection = collectionOf(kind);
  const rows = { kind, keys: collection.keys(container), values: collection.values(container) };
  if (rows.keys.length > WIDE) wideContainers.set(container, rows);
  return rows;
}

/** Makes a container of the same kind from the rows at these indexes. */
export function containerFrom({ kind, keys, values }: Rows, indexes: Iterable<number>): object {
  const container = containerOf(kind) as Collection;
  const result = container.create();
  for (const at of indexes) container.put(result, (keys ?? values)[at], values[at]);
  return result;
}

/** The field that tells the rows of a list apart, or several that do so together. */
export type ListKey = string | readonly string[] | undefined;

export const MAX_KEY_FIELDS = 12;

/** Most changes look for one key, and a scan is several times faster than building an index. */
const MAX_SCANS = 3;

/** The keys of a container's rows, in the form in which a change names them. */
export class RowKeys {
  /** What each row's key is taken from: its key in an object or a Map, and else its value. */
  readonly items: List;
  private indexes?: Map<unknown, number[]>;
  private scanCount = 0;

  constructor(
    readonly rows: Rows,
    readonly field: ListKey,
    private readonly types: ValueTypes,
  ) {
    if (Array.isArray(field) && field.length > MAX_KEY_FIELDS) {
      throw new RangeError('a key has too many fields');
    }
    this.items = rows.keys ?? rows.values;
  }

  of(item: unknown): unknown {
    const { field, types } = this;
    if (typeof field !== 'object') return fingerprintOf(keyOf(item, field), types);
    const parts = field.map((part) => (isObject(item) ? idOrValue(item[part]) : item));
    return parts.map((part) => String(fingerprintOf(part, types))).join('\n');
  }

  at(index: number): unknown {
    return this.of(this.items[index]);
  }

  /** In ascending order. The first few calls each read every row, and then there is an index. */
  indexesOf(key: unknown): readonly number[] {
    if (this.scanCount++ < MAX_SCANS) return this.scanFor(key);
    if (!this.indexes) {
      this.indexes = new Map();
      for (let index = 0; index < this.items.length; index++) {
        addTo(this.indexes, this.at(index), index);
      }
    }
    return this.indexes.get(key) ?? [];
  }

  private scanFor(key: unknown): number[] {
    const indexes: number[] = [];
    for (let index = 0; index < this.items.length; index++) {
      const other = this.at(index);
      // A Map takes 0 for -0, and NaN for NaN.
      if (other === key || Object.is(other, key)) indexes.push(index);
    }
    return indexes;
  }
}

/** A record within a row, such as the product of a cart line, stays the same record when it is edited. */
function idOrValue(value: unknown): unknown {
  return ownIdOf(value) ?? value;
}

export function addTo<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}
