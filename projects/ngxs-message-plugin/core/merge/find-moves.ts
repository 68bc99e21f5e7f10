/*
 * The writer's half of moves between lists. `follow-moves.ts` is the other half.
 *
 *   { todo: [card], done: [] }  →  { todo: [], done: [card] }
 *
 * The change removes the card from one list and adds it to another, which is all that it takes when
 * nothing has crossed it. `movesBetween` notes that the two are one row. And since another window may
 * move a row that this write edits or removes, `addTrails` notes how to recognize such rows elsewhere.
 */

import { isObject } from '../values/kind';
import { changedSpan } from '../values/pair-rows';
import type { ValueTypes } from '../values/value-type';
import type { Change, Move, RowChanges, Trail } from './change';
import { hasCycleOfChildren, isListOfChildren } from './cycles';
import {
  type NamedRow,
  namedRows,
  nameFrom,
  nameOf,
  namingFieldOf,
  type RowSort,
  sortOf,
  sortOfList,
} from './row-names';
import {
  type FoundRow,
  MAX_SEARCHED_ROWS,
  type Place,
  rowOf,
  type RowSearch,
  wantedNames,
} from './row-search';
import { addTo, type Rows } from './rows';

/** A value that is in more lists than this is a label, such as a tag, and not a thing that moves. */
const MAX_NAMESAKES = 10;

/** The rows that a write has removed and added, and the lists that it has changed. */
export interface ListChanges {
  readonly removed: Set<unknown>;
  readonly added: Set<unknown>;
  readonly lists: ChangedList[];
}

export interface ChangedList {
  readonly change: RowChanges;
  readonly old: Rows;
  /** The list as it was written. */
  readonly container: object;
}

export function movesBetween(
  before: RowSearch,
  after: RowSearch,
  { removed, added }: ListChanges,
  compare: (old: unknown, fresh: unknown) => Change | undefined,
): Move[] {
  if (removed.size === 0 || added.size === 0) return [];
  const pairs: [name: string, from: FoundRow, to: FoundRow][] = [];
  const hasPlainValues = [...removed, ...added].some((row) => !isObject(row));
  const sorts: RowSort[] = hasPlainValues ? ['record', 'plain'] : ['record'];
  for (const sort of sorts) {
    const [oldLists, freshLists] = changedLists(before, after, sort);
    const addresses = new Set([...oldLists, ...freshLists].map((list) => after.addressOf(list)));
    // A move needs two lists. When only one has changed, as in a refetch, its rows need not be read.
    if (addresses.size < 2) continue;
    const arrivals = rowsOnlyIn(freshLists, oldLists, after);
    if (arrivals.size === 0) continue;
    for (const [name, sources] of rowsOnlyIn(oldLists, freshLists, after)) {
      const targets = arrivals.get(name);
      if (sources.length === 1 && targets?.length === 1) pairs.push([name, sources[0], targets[0]]);
    }
  }

  const found = after.find(new Set(pairs.map(([name]) => name)));
  const moves: Move[] = [];
  for (const [name, source, target] of pairs) {
    const [old, fresh] = [rowOf(source), rowOf(target)];
    // Two records that replace each other may hold equal rows, such as roles, and those have not moved.
    if (!removed.has(old) && !added.has(fresh)) continue;
    if (isObject(old) && !isAlike(fresh, otherFieldsOf(old))) continue;
    const others = (found.get(name) ?? []).filter(({ place }) => place !== target.place);
    if (others.length > MAX_NAMESAKES) continue;
    const edit = compare(old, fresh);
    moves.push({
      name,
      from: before.addressOf(source.place),
      to: after.addressOf(target.place),
      namesakes: others.map(({ place }) => after.addressOf(place)),
      ...(edit && { edit }),
    });
  }

  const ofChildren = moves.filter(
    ({ name, to }) => sortOf(name) === 'plain' && isListOfChildren(to),
  );
  if (ofChildren.length > 0 && !hasCycleOfChildren(after)) {
    for (const move of ofChildren) move.inTree = true;
  }
  return moves;
}

export function addTrails(
  after: RowSearch,
  lists: readonly ChangedList[],
  types: ValueTypes,
): void {
  const wanted = lists.flatMap((list) => followedRowsOf(list, types) ?? []);
  const names = new Set(wanted.flatMap((list) => list.names));
  if (names.size === 0 || names.size > MAX_SEARCHED_ROWS) return;
  // A list has no record twice, and reading it would cost a pass over its rows with every write.
  const only = wanted.length === 1 && wanted[0].trail.by ? wanted[0].container : undefined;
  const found = after.find(names, only);

  for (const { change, container, trail, names } of wanted) {
    if (names.some((name) => (found.get(name)?.length ?? 0) > MAX_NAMESAKES)) continue;
    for (const name of names) {
      const others = (found.get(name) ?? []).filter(
        ({ place }) => !trail.by || place.container !== container,
      );
      const addresses = others.map(({ place }) => after.addressOf(place));
      if (addresses.length === 0) continue;
      trail.namesakes ??= [];
      trail.namesakes.push([name, addresses]);
    }
    change.trail = trail;
  }
}

/** Whether a row has most of these fields. A card and a column may have one id, and are not alike. */
export function isAlike(row: unknown, fields: readonly string[]): boolean {
  const shared = fields.filter((field) => isObject(row) && Object.hasOwn(row, field));
  return shared.length * 2 >= fields.length;
}

function otherFieldsOf(row: unknown): string[] {
  const namingField = namingFieldOf(row);
  return isObject(row) ? Object.keys(row).filter((field) => field !== namingField) : [];
}

/** Nothing, unless the keys by which the change knows its rows are also their names. */
function followedRowsOf(
  list: ChangedList,
  types: ValueTypes,
): (ChangedList & { trail: Trail; names: string[] }) | undefined {
  const { change, old } = list;
  const sort = sortOfList(old);
  if (!sort || change.compound || (sort === 'plain' && change.fixed)) return undefined;
  const rows = [...(change.cut ?? []), ...(sort === 'record' ? (change.edit ?? []) : [])];
  if (rows.length === 0 || rows.length > MAX_SEARCHED_ROWS) return undefined;

  const sample = old.values[rows[0][0]];
  const by = namingFieldOf(sample) ?? '';
  const names = rows.map(([, key]) => nameFrom(by, key));
  const areNames = rows.every(([index], at) => nameOf(old.values[index], types) === names[at]);
  return areNames ? { ...list, trail: { by, fields: otherFieldsOf(sample) }, names } : undefined;
}

/** By name, the rows that one version of a slice has in a list where the other version does not. */
function rowsOnlyIn(
  lists: readonly Place[],
  otherLists: readonly Place[],
  search: RowSearch,
): Map<string, FoundRow[]> {
  const counterparts = new Map(otherLists.map((list) => [search.addressOf(list), list]));
  const rows = new Map<string, FoundRow[]>();
  for (const place of lists) {
    const counterpart = counterparts.get(search.addressOf(place));
    for (const [name, index] of rowsMissingFrom(counterpart, place, search)) {
      addTo(rows, name, { place, index });
    }
  }
  return rows;
}

function rowsMissingFrom(other: Place | undefined, list: Place, search: RowSearch): NamedRow[] {
  const { values } = list.contents.rows;
  const { start, oldEnd } = changedSpan(values, other?.contents.rows.values ?? []);
  const indexes = Array.from({ length: oldEnd - start }, (_, offset) => start + offset);
  const changed = namedRows(values, indexes, search.types);
  if (!other || changed.length === 0) return changed;
  const wanted = wantedNames(new Set(changed.map(([name]) => name)));
  const present = new Set(search.findIn(other, wanted).map(([name]) => name));
  return changed.filter(([name]) => !present.has(name));
}

/** The lists that only the old version has at their place, and those that only the new version has. */
function changedLists(before: RowSearch, after: RowSearch, sort: RowSort): [Place[], Place[]] {
  const [old, fresh] = [before.listsOf(sort), after.listsOf(sort)];
  return [withoutLists(old, fresh, after), withoutLists(fresh, old, after)];
}

/** A write may move a whole list, as `{ cart: [], saved: cart }` does, and so move each of its rows. */
function withoutLists(
  lists: readonly Place[],
  others: readonly Place[],
  search: RowSearch,
): Place[] {
  const places = new Map(others.map((other) => [other.container, other]));
  return lists.filter((list) => {
    const other = places.get(list.container);
    if (!other) return true;
    const hasSameHolder = other.parent?.container === list.parent?.container;
    return !hasSameHolder && search.addressOf(other) !== search.addressOf(list);
  });
}
