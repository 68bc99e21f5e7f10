import { containerOf } from '../values/collections';
import { isObject } from '../values/kind';
import { areEqual } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { Change, NewRow, Replacement, RowChanges } from './change';
import { RowFinder } from './row-finder';
import { markOf, markOfRows, type Rows, rowsOf } from './rows';

/** @param isLost what it changed has been removed; otherwise it has replaced another's value */
export type OnConflict = (path: readonly unknown[], isLost: boolean) => void;

export interface MergeOptions {
  readonly types?: ValueTypes;
  readonly onConflict?: OnConflict;
  /** Whether the slice is at its defaults. What a writer saw that is not in those has been removed. */
  readonly isReset?: () => boolean;
}

/**
 * Makes a change to a value that others may have changed since. Nothing is mutated, and what is not
 * changed keeps its reference. The change may be anyone's, so this may throw.
 */
export function applyChange(
  current: unknown,
  change: Change,
  options: MergeOptions = {},
  path: readonly unknown[] = [],
): unknown {
  if (Array.isArray(change)) return replace(current, change, options, path);
  const rows = rowsOf(current, options.types);
  if (rows?.kind[0] === change.is) return changeRows(rows, change, options, path) ?? current;
  options.onConflict?.(path, true);
  return current;
}

function replace(
  current: unknown,
  replacement: Replacement,
  { types, onConflict, isReset }: MergeOptions,
  path: readonly unknown[],
): unknown {
  const [value, was] = replacement;
  if (areEqual(current, value, types)) return current;
  if (replacement.length < 2 || Object.is(markOf(current, types), was)) return value;
  // A logout sets a token to null as often as it removes it, and a late refresh must not undo either.
  const isLost = (was ?? null) !== null && ((current ?? null) === null || !!isReset?.());
  onConflict?.(path, isLost);
  return isLost ? current : value;
}

/** Nothing, if the rows are as the change would make them. */
function changeRows(
  rows: Rows,
  change: RowChanges,
  options: MergeOptions,
  path: readonly unknown[],
): unknown {
  const { edit = [], cut = [], put = [], end } = change;
  if (end && end === markOfRows(rows, options.types)) return undefined;
  const finder = new RowFinder(rows, change, options.types);
  const values = rows.values.slice();
  const keys = rows.keys?.slice();
  const size = values.length;
  let isChanged = false;

  const pathTo = (key: unknown): unknown[] => [...path, key];
  function edited(at: number, inner: Change): void {
    values[at] = applyChange(values[at], inner, options, pathTo(keys ? keys[at] : at));
    isChanged ||= !Object.is(values[at], rows.values[at]);
  }

  // The rows to put ahead of each index. A new row gets an index past the old ones.
  const ahead = new Map<number, number[]>();
  const displaced = new Set<number>();
  function place(before: number, at: number): void {
    displaced.add(at);
    if (!ahead.get(before)?.push(at)) ahead.set(before, [at]);
  }
  /** Returns the row that is there already, if another window has added the same. */
  function add(before: number, row: NewRow): number | undefined {
    const twin = finder.twinOf(row);
    if (twin === undefined) {
      keys?.push(row.k);
      place(before, values.push(row.v) - 1);
    } else edited(twin, [row.v, undefined]);
    return twin;
  }

  for (const row of cut) {
    const at = finder.remove(row);
    if (at !== undefined) displaced.add(at);
  }
  for (const row of edit) {
    const [hint, key, inner] = row;
    const at = finder.findEdited(row);
    if (at !== undefined) edited(at, inner);
    // In a list of plain values, one in the place of another is as much a new row as an edit.
    else if (!keys && Array.isArray(inner) && !isObject(inner[0]) && !options.isReset?.()) {
      add(finder.clamp(hint), { v: inner[0] });
    } else options.onConflict?.(pathTo(keys ? key : hint), true);
  }
  for (const [anchor, ...run] of put) {
    const found = anchor.length > 1 ? finder.find(anchor as [number, unknown]) : anchor[0] && size;
    const before = found ?? finder.clamp(anchor[0]);
    // A row that is there already stays where it is, unless its neighbours move.
    const hasMoves = run.some(Array.isArray);
    for (const row of run) {
      const at = Array.isArray(row) ? finder.find(row) : add(before, row);
      if (hasMoves && at !== undefined && !displaced.has(at)) place(before, at);
    }
  }

  if (displaced.size === 0 && !isChanged) return undefined;
  if (displaced.size === 0 && rows.kind === 'array') return values;
  const container = containerOf(rows.kind) as NonNullable<ReturnType<typeof containerOf>>;
  const result = container.create();
  const copy = (at: number): void => container.put(result, (keys ?? values)[at], values[at]);
  for (let at = 0; at <= size; at++) {
    ahead.get(at)?.forEach(copy);
    if (at < size && !displaced.has(at)) copy(at);
  }
  return result;
}
