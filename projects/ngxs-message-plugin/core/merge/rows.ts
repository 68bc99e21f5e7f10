import { collectionOf } from '../values/collections';
import { kindOf } from '../values/kind';
import type { List } from '../values/pair-rows';
import { keyOf } from '../values/row-key';
import { valueTypeOf, type ValueTypes } from '../values/value-type';
import { fingerprintOf } from './fingerprint';

/** A container, seen as rows in an order. */
export interface Rows {
  readonly kind: 'array' | 'set' | 'object' | 'map';
  readonly values: List;
  /** An array and a Set have none. */
  readonly keys?: List;
}

/** Nothing, for a value that is merged only as a whole. */
export function rowsOf(value: unknown, types: ValueTypes): Rows | undefined {
  const kind = valueTypeOf(value, types) ? 'typed' : kindOf(value);
  if (kind === 'array') return { kind, values: value as List };
  if (kind === 'set') return { kind, values: [...(value as Set<unknown>)] };
  if (kind !== 'object' && kind !== 'map') return undefined;
  const collection = collectionOf(kind);
  return {
    kind,
    keys: collection.keys(value as object),
    values: collection.values(value as object),
  };
}

/** The keys of a container's rows, in the form in which a change names them. */
export class RowKeys {
  /** What each row's key is taken from: its key in an object or a Map, and else its value. */
  readonly items: List;
  private indexes?: Map<unknown, number[]>;

  constructor(
    rows: Rows,
    private readonly field: string | undefined,
    private readonly types: ValueTypes,
  ) {
    this.items = rows.keys ?? rows.values;
  }

  of(item: unknown): unknown {
    return fingerprintOf(keyOf(item, this.field), this.types);
  }

  at(index: number): unknown {
    return this.of(this.items[index]);
  }

  /** In ascending order. The first call reads every row. */
  indexesOf(key: unknown): readonly number[] {
    if (!this.indexes) {
      this.indexes = new Map();
      for (let index = 0; index < this.items.length; index++) {
        addTo(this.indexes, this.at(index), index);
      }
    }
    return this.indexes.get(key) ?? [];
  }
}

export function addTo<Key>(groups: Map<Key, number[]>, key: Key, index: number): void {
  const group = groups.get(key);
  if (group) group.push(index);
  else groups.set(key, [index]);
}
