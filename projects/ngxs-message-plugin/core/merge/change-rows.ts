// Makes a change to the rows of one container. `change.ts` has a worked example.

import { isObject } from '../values/kind';
import type { Anchor, Change, Edit, Insertion, NewRow, Removal, RowChanges } from './change';
import { hasCycleOfParents, withParentOf } from './cycles';
import { fingerprintOfList } from './fingerprint';
import { mayIdentify } from './list-key';
import type { Merge, Path, Stray } from './merge';
import { RowFinder } from './row-finder';
import { nameFrom, nameOf } from './row-names';
import { addTo, containerFrom, type Rows, rowsOf } from './rows';

/**
 * Rows keep their indexes until the end, and new rows get indexes past the old ones. Removals and moves
 * are only noted, and `rebuild` carries them out in one pass.
 * @returns nothing, if the rows are as the change would make them
 */
export function changeRows(rows: Rows, outer: RowChanges, path: Path, merge: Merge): unknown {
  const [listKey, change] = outer.compound ?? [outer.by, outer];
  const { trail } = outer;
  const finder = new RowFinder(rows, change, listKey, merge.types);
  const values = rows.values.slice();
  const keys = rows.keys?.slice();
  const size = values.length;
  /** The rows that are removed, moved or new, and so do not stand at their index. */
  const displaced = new Set<number>();
  /** The rows to put in front of each index. */
  const inserted = new Map<number, number[]>();
  const isEdited: boolean[] = [];
  /** The writer's indexes of the rows that it removed, and that were gone already. */
  const vacated: number[] = [];
  let removedCount = 0;
  let hasNewValue = false;

  const clamp = (index: number): number => Math.min(index >>> 0, size);

  function nameIfMoved(row: unknown): string | undefined {
    const name = merge.moved.size > 0 ? nameOf(row, merge.types) : undefined;
    return name !== undefined && merge.moved.has(name) ? name : undefined;
  }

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
    const namesake = finder.findNamesake(row);
    if (namesake !== undefined && finder.isSameRow(row, namesake)) {
      changeValue(namesake, [row.v, undefined]);
      return namesake;
    }
    // Both rows stay, which is a guess if the app takes that field for a key.
    if (namesake !== undefined && mayIdentify(change, row.v)) {
      merge.onConflict([...path, namesake], false);
    }
    const name = nameIfMoved(row.v);
    if (name !== undefined) merge.placed.set(name, row.v);
    keys?.push(row.k);
    values.push(row.v);
    move(values.length - 1, before);
    return undefined;
  }

  function remove(at: number): void {
    displaced.add(at);
    removedCount++;
  }

  /** The writer's key was unique. If another window has added a row with it, either may be meant. */
  function reportIfAmbiguous(key: unknown, at: number): void {
    const hasGrown = change.size !== undefined && size > change.size;
    if (hasGrown && trail?.by && finder.isAmbiguous(key)) merge.onConflict([...path, at], false);
  }

  /** The row is not here, and may have moved to another list. */
  function follow(key: unknown, rowPath: Path, details?: Pick<Stray, 'edit' | 'successor'>): void {
    if (trail) {
      merge.strays.push({ name: nameFrom(trail.by, key), trail, path: rowPath, ...details });
    }
  }

  function applyRemoval(removal: Removal): void {
    const [index, key] = removal;
    const at = finder.findRemoved(removal);
    if (at === undefined) {
      vacated.push(index);
      follow(key, path);
      return;
    }
    const name = nameIfMoved(values[at]);
    if (name !== undefined && merge.staying.has(name)) return;
    if (name !== undefined) merge.taken.set(name, values[at]);
    reportIfAmbiguous(key, at);
    remove(at);
  }

  function applyEdit(edit: Edit): void {
    const [index, key, inner] = edit;
    const at = finder.findEdited(edit);
    if (at !== undefined) {
      if (isEdited[at]) throw new TypeError('a row is edited twice');
      isEdited[at] = true;
      reportIfAmbiguous(key, at);
      if (finder.isAddedElsewhere(edit, at)) remove(at);
      else changeValue(at, inner);
      return;
    }
    const row = newRowIn(inner, rows);
    const rowPath = [...path, keys ? key : index];
    if (row && !merge.isReset()) {
      vacated.push(index);
      add(row, clamp(index));
      if (trail?.by) follow(key, rowPath, { successor: row.v });
    } else if (trail?.by) {
      follow(key, rowPath, { edit: inner });
    } else {
      merge.onConflict(rowPath, true);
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

  const growth = (): number => values.length - size - removedCount;

  /**
   * Both windows put a new row in the place of one old row. The writer's takes the place of the row
   * that is at that index now, which in a list of the latest few is the oldest.
   * @returns whether the list has its old length again
   */
  function restoreLength(): boolean {
    for (const index of vacated) {
      if (growth() > 0 && index in rows.values && !displaced.has(index)) remove(index);
    }
    return growth() === 0;
  }

  function undoCycle(field: string): void {
    const merged = rowsOf(rebuild(), merge.types) as Rows;
    if (!hasCycleOfParents(merged, field)) return;
    rows.values.forEach((old, at) => (values[at] = withParentOf(old, values[at], field)));
    merge.onConflict(path, true);
  }

  function rebuild(): object {
    const order: number[] = [];
    for (let at = 0; at <= size; at++) {
      inserted.get(at)?.forEach((row) => order.push(row));
      if (at < size && !displaced.has(at)) order.push(at);
    }
    return containerFrom({ kind: rows.kind, keys, values }, order);
  }

  const isMadeAlready = change.end && change.end === fingerprintOfList(rows.values, merge.types);
  if (isMadeAlready) {
    for (const [, key] of change.cut ?? []) follow(key, path);
    return undefined;
  }

  const isAnotherList = outer.refetched?.every((key) => !finder.has(key));
  if (isAnotherList) {
    merge.onConflict(path, true);
    return undefined;
  }

  for (const removal of change.cut ?? []) applyRemoval(removal);
  for (const edit of change.edit ?? []) applyEdit(edit);
  for (const insertion of change.put ?? []) applyInsertion(insertion);

  if (outer.fixed && size === change.size && growth() !== 0 && merge.staying.size === 0) {
    const isRestored = !merge.yields && restoreLength();
    merge.onConflict(path, !isRestored);
    if (!isRestored) return undefined;
  }
  if (outer.parent) undoCycle(outer.parent);
  // Two windows have each filled the list. Keeping all rows is right for imports, and wrong for fetches.
  if (outer.fills && size > 1 && growth() > 0 && values.length > countNewRows(change)) {
    merge.onConflict(path, false);
  }

  if (displaced.size > 0) return rebuild();
  if (!hasNewValue) return undefined;
  return rows.kind === 'array' ? values : rebuild();
}

/** The row to add for an edit whose old row is gone, if the edit does not depend on that row. */
function newRowIn(edit: Change, { keys }: Rows): NewRow | undefined {
  if (!Array.isArray(edit)) return undefined;
  const [value, , remake] = edit;
  if (remake) return { v: value, k: remake.k };
  // In a list of plain values, one in the place of another is as much a new row as an edit.
  return keys || isObject(value) ? undefined : { v: value };
}

function countNewRows({ put = [] }: RowChanges): number {
  return put.reduce((count, insertion) => count + insertion.length - 1, 0);
}
