/*
 * Finishes a change whose rows have moved between lists. It runs after the change has been made list by
 * list, and has two jobs.
 *
 * A row that the writer edited or removed may have been moved by another window. Such a row is a
 * stray. It is looked up by its name, and changed where it is now.
 *
 * A row that the writer moved has arrived as the writer's copy, which lacks what others did to it:
 *
 *   the writer   { todo: [{ id: 7, title: 'a' }], done: [] }  →  { todo: [], done: [{ id: 7, title: 'a' }] }
 *   the host     { todo: [{ id: 7, title: 'b' }], done: [] }  →  { todo: [], done: [{ id: 7, title: 'b' }] }
 *
 * So the copy gives way to the row that was here, or is taken out again if that row has been deleted.
 */

import { areEqual } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { Move } from './change';
import { hasCycleOfChildren } from './cycles';
import { isAlike } from './find-moves';
import type { Merge, Path, Stray } from './merge';
import { REMOVED, rewrite } from './rewrite';
import { nameOf, sortOf } from './row-names';
import { type FoundRow, MAX_SEARCHED_ROWS, rowOf, RowSearch } from './row-search';

/** Each round goes one moved row deeper into a tree. */
const MAX_ROUNDS = 30;

/** A writer leaves a trail for fewer rows than this. */
const MAX_STRAYS = 20 * MAX_SEARCHED_ROWS;

/** A move, and where its row was before the change. */
export interface Departure {
  readonly move: Move;
  /** Nothing, if the row has been deleted. */
  readonly source?: FoundRow;
  readonly address?: string;
  readonly path: Path;
}

/** Something to do to the row with a name, once that row is found. */
interface Task {
  readonly name: string;
  choose(candidates: readonly FoundRow[], search: RowSearch): FoundRow | undefined;
  /** Returns the row's new value, or `REMOVED`. */
  run(row: unknown, path: Path): unknown;
  /** The row was never found. */
  fail?(): void;
}

/** Whether the change has made a move in full, so that there is no need to search for the row. */
export function isMoveComplete({ name, inTree }: Move, { taken, placed, types }: Merge): boolean {
  if (inTree || !taken.has(name) || !placed.has(name)) return false;
  return areEqual(taken.get(name), placed.get(name), types);
}

export function departuresOf(
  root: unknown,
  moves: readonly Move[],
  types: ValueTypes,
): Departure[] {
  const search = new RowSearch(root, types);
  const found = search.find(new Set(moves.map(({ name }) => name)));
  return moves.map((move) => {
    const rows = found.get(move.name) ?? [];
    const source =
      rowAt(move.from, rows, search) ??
      rowAt(move.to, rows, search) ??
      newcomerAmong(rows, move.namesakes, search);
    const address = source && search.addressOf(source.place);
    return { move, source, address, path: source ? search.pathTo(source) : [] };
  });
}

/**
 * The rows that have left their list and arrived nowhere. Their target was deleted, or another window
 * has moved it into the row itself.
 */
export function strandedRows(
  result: unknown,
  departures: readonly Departure[],
  types: ValueTypes,
): string[] {
  const search = new RowSearch(result, types);
  const moves = departures.filter(({ source }) => source).map(({ move }) => move);
  const found = search.find(new Set(moves.map(({ name }) => name)));
  const hasCycle = moves.some(({ inTree }) => inTree) && hasCycleOfChildren(search);
  const isStranded = ({ name, namesakes, inTree }: Move): boolean =>
    (hasCycle && !!inTree) || (found.get(name)?.length ?? 0) <= namesakes.length;
  return moves.filter(isStranded).map(({ name }) => name);
}

/**
 * The writer made a list in order to move a row into it, as when a leaf gets its first child. If another
 * window has made that list too, its rows stay, since they may have no other place.
 */
export function joinNewLists(
  current: unknown,
  written: unknown,
  merge: Merge,
): unknown[] | undefined {
  if (!Array.isArray(current) || !Array.isArray(written)) return undefined;
  const name = (row: unknown): string => nameOf(row, merge.types) ?? '';
  if (!written.some((row) => merge.moved.has(name(row)))) return undefined;
  const present = new Set(current.map(name));
  return current.concat(written.filter((row) => !present.has(name(row)))) as unknown[];
}

export function followMoves(
  root: unknown,
  rootPath: Path,
  departures: readonly Departure[],
  merge: Merge,
): unknown {
  let tasks = departures.flatMap((departure) => tasksOfMove(departure, rootPath, merge));
  let result = root;

  function takeStrays(): Task[] {
    // A move takes its own row from wherever that is.
    const strays = merge.strays
      .splice(0)
      .filter(({ name, edit }) => edit || !merge.moved.has(name));
    if (strays.length > MAX_STRAYS) throw new RangeError('too many rows are followed');
    return strays.map((stray) => taskOfStray(stray, merge));
  }

  /** Plain values come last, as they may be inside the records. */
  function runRound(sort: 'record' | 'plain'): boolean {
    const search = new RowSearch(result, merge.types);
    const due = tasks.filter(({ name }) => sortOf(name) === sort);
    const found = search.find(new Set(due.map(({ name }) => name)));
    const chosen = new Map<Task, FoundRow>();
    for (const task of due) {
      const row = task.choose(found.get(task.name) ?? [], search);
      if (row) chosen.set(task, row);
    }
    const ready = outermost(chosen);
    const values = [...ready].map(([task, row]): [FoundRow, unknown] => [
      row,
      task.run(rowOf(row), [...rootPath, ...search.pathTo(row)]),
    ]);
    result = rewrite(
      result,
      values.filter(([row, value]) => !Object.is(rowOf(row), value)),
    );
    tasks = [...tasks.filter((task) => !ready.has(task)), ...takeStrays()];
    return ready.size > 0;
  }

  tasks = [...tasks, ...takeStrays()];
  for (let round = 0; round < MAX_ROUNDS && tasks.length > 0; round++) {
    if (!runRound('record') && !runRound('plain')) break;
  }
  for (const task of tasks) task.fail?.();
  return result;
}

function tasksOfMove(
  { move, source, address, path }: Departure,
  rootPath: Path,
  merge: Merge,
): Task[] {
  const { name, from, to, edit } = move;
  const inList =
    (list: string): Task['choose'] =>
    (rows, search) =>
      rowAt(list, rows, search);
  const report = (isLost: boolean): void => merge.onConflict([...rootPath, ...path], isLost);

  // The row was there, but beyond the reach of a search. It must not be taken for deleted.
  if (!source && merge.taken.has(name)) return [];
  const isMovedElsewhere = address !== undefined && address !== from && address !== to;
  if (!source || merge.staying.has(name) || (isMovedElsewhere && merge.yields)) {
    report(true);
    return address === to ? [] : [{ name, choose: inList(to), run: () => REMOVED }];
  }
  const row = rowOf(source);
  const arrival: Task = {
    name,
    choose: inList(to),
    run: (_, rowPath) => (edit ? merge.apply(row, edit, rowPath) : row),
    fail: () => report(false),
  };
  if (address === undefined || address === to) return [arrival];
  // Another window has moved the row elsewhere, and the later move wins.
  if (isMovedElsewhere) report(false);
  else if (merge.taken.has(name)) return [arrival];
  // The change cannot have taken the row out of a list that it knows nothing of.
  return [arrival, { name, choose: inList(address), run: () => REMOVED }];
}

function taskOfStray({ name, trail, path, edit, successor }: Stray, merge: Merge): Task {
  const namesakes = trail.namesakes?.find(([other]) => other === name)?.[1] ?? [];
  return {
    name,
    choose(rows, search) {
      const others = rows.filter((row) => rowOf(row) !== successor);
      const row = newcomerAmong(others, namesakes, search);
      return row && isAlike(rowOf(row), trail.fields) ? row : undefined;
    },
    run(row, rowPath) {
      if (edit) return merge.apply(row, edit, rowPath);
      merge.onConflict(rowPath, merge.yields);
      return merge.yields ? row : REMOVED;
    },
    fail() {
      if (edit) merge.onConflict(path, true);
    },
  };
}

function rowAt(
  address: string,
  rows: readonly FoundRow[],
  search: RowSearch,
): FoundRow | undefined {
  return rows.find(({ place }) => search.addressOf(place) === address);
}

/** The one row in a list where the writer had none of that name, if all its namesakes are accounted for. */
function newcomerAmong(
  rows: readonly FoundRow[],
  namesakes: readonly string[],
  search: RowSearch,
): FoundRow | undefined {
  if (rows.length !== namesakes.length + 1) return undefined;
  const known = new Set(namesakes);
  const newcomers = rows.filter(({ place }) => !known.has(search.addressOf(place)));
  return newcomers.length === 1 ? newcomers[0] : undefined;
}

/** A task may replace its row with all that is in it, so a task further in waits for the next round. */
function outermost(chosen: ReadonlyMap<Task, FoundRow>): Map<Task, FoundRow> {
  const taken = new Map<FoundRow['place'], Set<number>>();
  const distinct: [Task, FoundRow][] = [];
  for (const [task, row] of chosen) {
    const indexes = taken.get(row.place) ?? new Set();
    if (!indexes.has(row.index)) distinct.push([task, row]);
    taken.set(row.place, indexes.add(row.index));
  }

  function isInsideTakenRow({ parent, index }: FoundRow['place']): boolean {
    return !!parent && (!!taken.get(parent)?.has(index) || isInsideTakenRow(parent));
  }
  return new Map(distinct.filter(([, { place }]) => !isInsideTakenRow(place)));
}
