import type { ValueTypes } from '../values/value-type';
import { countBelow } from './ascending';
import type { Edit, NewRow, Removal, RowChanges } from './change';
import { fingerprintOf } from './fingerprint';
import { type ListKey, RowKeys, type Rows } from './rows';

/**
 * Finds the rows that a writer meant, among rows that others may have moved, edited or removed. Each
 * of the writer's rows claims one row here, so two of them are never taken for the same row.
 */
export class RowFinder {
  private readonly keys: RowKeys;
  /** By the writer's index. */
  private readonly found = new Map<number, number | undefined>();
  /** By the index here. */
  private readonly isClaimed: boolean[] = [];
  /** How many rows with each key this change has removed. */
  private readonly removed = new Map<unknown, number>();
  /** For each direction and claimed row, where a search that meets the row can go on. See `firstFree`. */
  private readonly shortcuts = { up: [] as number[], down: [] as number[] };

  constructor(
    private readonly rows: Rows,
    private readonly change: RowChanges,
    key: ListKey,
    private readonly types: ValueTypes,
  ) {
    this.keys = new RowKeys(rows, key, types);
  }

  has(key: unknown): boolean {
    return this.keys.indexesOf(key).length > 0;
  }

  /** Whether several rows have this key. */
  isAmbiguous(key: unknown): boolean {
    return this.keys.indexesOf(key).length > 1;
  }

  /** The row with that key that is nearest to the index at which the writer saw it. */
  find(index: number, key: unknown): number | undefined {
    if (this.found.has(index)) return this.found.get(index);
    const isStillThere = this.isFree(index) && Object.is(this.keys.at(index), key);
    const at = isStillThere ? index : this.nearestFree(index, key);
    this.found.set(index, at);
    if (at !== undefined) this.isClaimed[at] = true;
    return at;
  }

  /** Like `find`, but another window's edit may have given the row another key. */
  findEdited([index, key, , clues]: Edit): number | undefined {
    if (!clues) return this.find(index, key);
    const { keys } = this;
    const [newKey, rowsWithNewKey = 0, ...neighbours] = clues;
    if (clues.length > 0) {
      if (keys.indexesOf(key).length > 0) return this.find(index, key);
      const isEditedAlike = keys.indexesOf(newKey).length > rowsWithNewKey;
      if (isEditedAlike) return this.find(index, newKey);
    }
    // It is where it was, unless rows have come or gone, or a neighbour has slid into that place.
    const isInPlace =
      this.change.size === this.rows.values.length &&
      this.isFree(index) &&
      !neighbours.includes(keys.at(index));
    return this.find(index, isInPlace ? keys.at(index) : key);
  }

  /** Whether the edit swaps a plain value for one that another window has added to the list. */
  isAddedElsewhere([, , change, clues]: Edit, at: number): boolean {
    const [newKey, rowsWithNewKey] = clues ?? [];
    const hasGrown = this.rows.values.length > (this.change.size ?? Infinity);
    if (!hasGrown || rowsWithNewKey !== 0 || !Array.isArray(change)) return false;
    return this.keys.indexesOf(newKey).some((other) => other !== at);
  }

  /** Nothing, if another window has removed such a row already. */
  findRemoved([index, key, remaining]: Removal): number | undefined {
    const removed = this.removed.get(key) ?? 0;
    if (remaining > 0 && this.keys.indexesOf(key).length - removed <= remaining) return undefined;
    const at = this.find(index, key);
    if (at !== undefined) this.removed.set(key, removed + 1);
    return at;
  }

  /** The row that another window has added with the key of this new one. */
  findNamesake({ v: value, k: ownKey, n: earlierCount = 0 }: NewRow): number | undefined {
    const key = this.keys.of(this.rows.keys ? ownKey : value);
    return this.keys.indexesOf(key).at(earlierCount + (this.removed.get(key) ?? 0));
  }

  /** Whether a new row and its namesake are one row. */
  isSameRow({ v: value }: NewRow, at: number): boolean {
    const { rows, types } = this;
    if (rows.keys || this.change.sure) return true;
    return Object.is(fingerprintOf(rows.values[at], types), fingerprintOf(value, types));
  }

  private isFree(at: number): boolean {
    return Number.isInteger(at) && at >= 0 && at < this.rows.values.length && !this.isClaimed[at];
  }

  /** Of two rows that are equally near, the earlier one. */
  private nearestFree(index: number, key: unknown): number | undefined {
    const candidates = this.keys.indexesOf(key);
    const middle = countBelow(candidates, index);
    const below = this.firstFree(candidates, middle - 1, 'down');
    const above = this.firstFree(candidates, middle, 'up');
    if (below === undefined || above === undefined) return below ?? above;
    return index - below <= above - index ? below : above;
  }

  /**
   * The first candidate that is not claimed, from a position on. Each claimed row that the search
   * passes gets a shortcut to where the search ended. Without those, a list of equal rows would be
   * searched once for every row.
   */
  private firstFree(
    candidates: readonly number[],
    position: number,
    direction: 'up' | 'down',
  ): number | undefined {
    const shortcuts = this.shortcuts[direction];
    const step = direction === 'up' ? 1 : -1;
    const passed: number[] = [];
    while (position in candidates && this.isClaimed[candidates[position]]) {
      const row = candidates[position];
      passed.push(row);
      position = shortcuts[row] ?? position + step;
    }
    for (const row of passed) shortcuts[row] = position;
    return candidates[position];
  }
}
