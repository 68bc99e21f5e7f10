import type { ValueTypes } from '../values/value-type';
import type { Cut, Edit, NewRow, Row, RowChanges } from './change';
import { indexesByKey, keyOf, keyOfItem, markOf, type Rows } from './rows';

/** Finds the rows that a writer meant, among rows that others may have moved, edited or removed. */
export class RowFinder {
  /** By the writer's index. Each of its rows is one row here, and no two are the same one. */
  private readonly found = new Map<number, number | undefined>();
  private readonly taken = new Set<number>();
  private readonly removed = new Map<unknown, number>();
  private readonly edited = new Set<number | undefined>();
  private byKey?: Map<unknown, number[]>;

  constructor(
    private readonly rows: Rows,
    private readonly change: RowChanges,
    private readonly types: ValueTypes,
  ) {}

  clamp(at: number): number {
    return Math.max(0, Math.min(at >>> 0, this.rows.values.length));
  }

  find([hint, key]: [...Row, ...unknown[]]): number | undefined {
    if (!this.found.has(hint)) {
      const at =
        this.isFree(hint) && Object.is(this.keyAt(hint), key) ? hint : this.nearest(hint, key);
      this.found.set(hint, at);
      if (at !== undefined) this.taken.add(at);
    }
    return this.found.get(hint);
  }

  findEdited(edit: Edit): number | undefined {
    const [hint, key, , place] = edit;
    const [newKey, twins = 0, ...neighbours] = place ?? [];
    // It is where it was, unless rows have come or gone, or a neighbour has slid into that place.
    const isInPlace =
      this.change.size === this.rows.values.length &&
      this.isFree(hint) &&
      !neighbours.includes(this.keyAt(hint));
    let row: Row = [hint, key];
    if (place?.length === 0 && isInPlace) row = [hint, this.keyAt(hint)];
    else if (place?.length && this.withKey(key).length === 0) {
      if (this.withKey(newKey).length > twins) row = [hint, newKey];
      else if (isInPlace) row = [hint, this.keyAt(hint)];
    }
    const at = this.find(row);
    if (at !== undefined && this.edited.size === this.edited.add(at).size) {
      throw new TypeError('a row is edited twice');
    }
    return at;
  }

  /** Nothing, if someone else has removed such a row already. */
  remove(cut: Cut): number | undefined {
    const [, key, left] = cut;
    const removed = this.removed.get(key) ?? 0;
    const at = left > 0 && this.withKey(key).length - removed <= left ? undefined : this.find(cut);
    if (at !== undefined) this.removed.set(key, removed + 1);
    return at;
  }

  /** The row that someone else has added, if it is the same as this new one. */
  twinOf({ v, k, n = 0 }: NewRow): number | undefined {
    const { rows, change, types } = this;
    const key = rows.keys ? markOf(k, types) : keyOfItem(v, change.by, types);
    const twins = this.withKey(key);
    const at = twins.at(n + (this.removed.get(key) ?? 0));
    if (at === undefined || rows.keys || change.sure) return at;
    return Object.is(markOf(rows.values[at], types), markOf(v, types)) ? at : undefined;
  }

  private isFree(at: number): boolean {
    return Number.isInteger(at) && at >= 0 && at < this.rows.values.length && !this.taken.has(at);
  }

  private keyAt(at: number): unknown {
    return keyOf(this.rows, at, this.change.by, this.types);
  }

  private withKey(key: unknown): number[] {
    return (
      (this.byKey ??= indexesByKey(this.rows.values.keys(), (at) => this.keyAt(at))).get(key) ?? []
    );
  }

  private nearest(hint: number, key: unknown): number | undefined {
    let best: number | undefined;
    for (const at of this.withKey(key)) {
      if (
        !this.taken.has(at) &&
        (best === undefined || Math.abs(at - hint) < Math.abs(best - hint))
      ) {
        best = at;
      }
    }
    return best;
  }
}
