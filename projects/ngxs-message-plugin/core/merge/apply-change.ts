// The half of the merge that makes a change, in the host or in a rebase. `change.ts` has a worked example.

import { type Collection, containerOf } from '../values/collections';
import { isObject } from '../values/kind';
import { areEqual } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { Anchor, Change, Edit, Insertion, NewRow, Replacement, RowChanges } from './change';
import { fingerprintOf, fingerprintOfList } from './fingerprint';
import { RowFinder } from './row-finder';
import { addTo, type Rows, rowsOf } from './rows';

type Path = readonly unknown[];

/** @param isLost what it changed has been removed; otherwise it has replaced another's value */
export type OnConflict = (path: Path, isLost: boolean) => void;

export interface MergeOptions {
  readonly types?: ValueTypes;
  readonly onConflict?: OnConflict;
  /** Whether the slice is at its defaults. What a writer saw that is not in those has been removed. */
  readonly isReset?: () => boolean;
}

/** What all the levels of one change share. */
interface Merge extends MergeOptions {
  isReset(): boolean;
  apply(current: unknown, change: Change, path: Path): unknown;
}

/**
 * Makes a change to a value that others may have changed since. Nothing is mutated, and what is not
 * changed keeps its reference. The change may be anyone's, so this may throw.
 */
export function applyChange(
  root: unknown,
  rootChange: Change,
  options: MergeOptions = {},
  rootPath: Path = [],
): unknown {
  // An object that is reached by two paths has one change, which is made once.
  const applied = new Map<Change, { current: unknown; result: unknown }>();
  let isReset: boolean | undefined;
  const merge: Merge = {
    types: options.types,
    onConflict: options.onConflict,
    // The answer costs a pass over the slice, and every row in conflict asks for it.
    isReset() {
      isReset ??= options.isReset?.() ?? false;
      return isReset;
    },
    apply(current, change, path) {
      if (!isObject(current)) return applyOnce(current, change, path, merge);
      const earlier = applied.get(change);
      if (earlier?.current === current) return earlier.result;
      const result = applyOnce(current, change, path, merge);
      applied.set(change, { current, result });
      return result;
    },
  };
  return merge.apply(root, rootChange, rootPath);
}

function applyOnce(current: unknown, change: Change, path: Path, merge: Merge): unknown {
  if (Array.isArray(change)) return replace(current, change, path, merge);
  const rows = rowsOf(current, merge.types);
  if (!rows || rows.kind[0] !== change.is) {
    merge.onConflict?.(path, true);
    return current;
  }
  const isMadeAlready = change.end && change.end === fingerprintOfList(rows.values, merge.types);
  if (isMadeAlready) return current;
  return changeRows(rows, change, path, merge) ?? current;
}

function replace(current: unknown, replacement: Replacement, path: Path, merge: Merge): unknown {
  const [value, was] = replacement;
  if (areEqual(current, value, merge.types)) return current;
  const isUnconditional = replacement.length < 2;
  if (isUnconditional || Object.is(fingerprintOf(current, merge.types), was)) return value;
  // A logout sets a token to null as often as it removes it, and a late refresh must not undo either.
  const isLost = !isNullish(was) && (isNullish(current) || merge.isReset());
  merge.onConflict?.(path, isLost);
  return isLost ? current : value;
}

/**
 * Rows keep their indexes until the end, and new rows get indexes past the old ones. Removals and moves
 * are only noted, and `rebuild` carries them out in one pass.
 * @returns nothing, if the rows are as the change would make them
 */
function changeRows(rows: Rows, change: RowChanges, path: Path, merge: Merge): unknown {
  const finder = new RowFinder(rows, change, merge.types);
  const values = rows.values.slice();
  const keys = rows.keys?.slice();
  const size = values.length;
  /** The rows that are removed, moved or new, and so do not stand at their index. */
  const displaced = new Set<number>();
  /** The rows to put in front of each index. */
  const inserted = new Map<number, number[]>();
  const isEdited: boolean[] = [];
  let hasNewValue = false;

  const clamp = (index: number): number => Math.min(index >>> 0, size);

  function changeValue(at: number, inner: Change): void {
    values[at] = merge.apply(values[at], inner, [...path, keys ? keys[at] : at]);
    if (!Object.is(values[at], rows.values[at])) hasNewValue = true;
  }

  function move(at: number, before: number): void {
    displaced.add(at);
    addTo(inserted, before, at);
  }

  /** Returns the row that is there already, if another window has added the same. */
  function add(row: NewRow, before: number): number | undefined {
    const duplicate = finder.findDuplicate(row);
    if (duplicate === undefined) {
      keys?.push(row.k);
      values.push(row.v);
      move(values.length - 1, before);
    } else {
      changeValue(duplicate, [row.v, undefined]);
    }
    return duplicate;
  }

  function applyEdit(edit: Edit): void {
    const [index, key, inner] = edit;
    const at = finder.findEdited(edit);
    if (at !== undefined) {
      if (isEdited[at]) throw new TypeError('a row is edited twice');
      isEdited[at] = true;
      changeValue(at, inner);
    } else if (!keys && Array.isArray(inner) && !isObject(inner[0]) && !merge.isReset()) {
      // In a list of plain values, one in the place of another is as much a new row as an edit.
      add({ v: inner[0] }, clamp(index));
    } else {
      merge.onConflict?.([...path, keys ? key : index], true);
    }
  }

  function indexOfAnchor(anchor: Anchor): number {
    if (anchor.length === 1) return anchor[0] === 0 ? 0 : size;
    return finder.find(anchor[0], anchor[1]) ?? clamp(anchor[0]);
  }

  function applyInsertion([anchor, ...run]: Insertion): void {
    const before = indexOfAnchor(anchor);
    // A row that is there already stays where it is, unless its neighbours move.
    const hasMoves = run.some(Array.isArray);
    for (const row of run) {
      const at = Array.isArray(row) ? finder.find(row[0], row[1]) : add(row, before);
      if (hasMoves && at !== undefined && !displaced.has(at)) move(at, before);
    }
  }

  function rebuild(): object {
    const container = containerOf(rows.kind) as Collection;
    const result = container.create();
    const put = (at: number): void => container.put(result, (keys ?? values)[at], values[at]);
    for (let at = 0; at <= size; at++) {
      inserted.get(at)?.forEach(put);
      if (at < size && !displaced.has(at)) put(at);
    }
    return result;
  }

  for (const removal of change.cut ?? []) {
    const at = finder.findRemoved(removal);
    if (at !== undefined) displaced.add(at);
  }
  for (const edit of change.edit ?? []) applyEdit(edit);
  for (const insertion of change.put ?? []) applyInsertion(insertion);

  if (displaced.size > 0) return rebuild();
  if (!hasNewValue) return undefined;
  return rows.kind === 'array' ? values : rebuild();
}

function isNullish(value: unknown): boolean {
  return value === null || value === undefined;
}
