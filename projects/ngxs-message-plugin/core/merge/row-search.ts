/*
 * Finds a row anywhere in a slice, so that it can be followed from one list to another.
 *
 *   { columns: [{ id: 'todo', cards: [{ id: 7, tags: ['red'] }] }] }
 *
 * A row has a name, such as `id=7`, or `=red` for a plain value. A list has an address, such as
 * `id=todo/cards`. An address starts at the nearest row with an id, so it stays the same when that row
 * moves. A Set, and a Map or a dictionary whose keys are its rows' ids, count as lists.
 *
 * What each container holds is remembered, so a search reads only the containers that are new.
 */

import { type Dictionary, isObject } from '../values/kind';
import { isStableField } from '../values/row-key';
import type { ValueTypes } from '../values/value-type';
import { fingerprintOf } from './fingerprint';
import { idFieldOf } from './identity';
import { addTo, containerFrom, type Rows, rowsOf } from './rows';

/** The rows of a longer list are found, but the lists inside those rows are not searched. */
export const MAX_SEARCHED_ROWS = 1000;

const MAX_SEARCHED_DEPTH = 60;

/** Bounds a search where the same objects are reached by very many paths. */
const MAX_VISITS = 100_000;

/** A search is for records or for plain values, and passes over the lists of the other sort. */
export type RowSort = 'record' | 'plain';

export interface Place {
  readonly container: object;
  readonly contents: Contents;
  readonly parent?: Place;
  /** Where the container stands in its parent. */
  readonly index: number;
  address?: string;
}

export interface FoundRow {
  readonly place: Place;
  readonly index: number;
}

interface Contents {
  readonly rows: Rows;
  readonly isList: boolean;
  /** The rows that are lists, or have lists somewhere in them. */
  readonly branches: [index: number, contents: Contents][];
  names?: Map<string, number[]>;
}

/** Stands for a value with a cycle, or a very deep one. No row in such a slice is followed. */
const UNSEARCHABLE: Contents = { rows: { kind: 'array', values: [] }, isList: false, branches: [] };

/** `null`, for a container with no list of that sort in it. */
const known: Record<RowSort, WeakMap<object, Contents | null>> = {
  record: new WeakMap(),
  plain: new WeakMap(),
};

/** The empty string, for a plain value. */
export function namingFieldOf(row: unknown): string | undefined {
  if (!isObject(row)) return typeof row === 'string' || typeof row === 'number' ? '' : undefined;
  if (Array.isArray(row) || ArrayBuffer.isView(row)) return undefined;
  return (
    idFieldOf(row) ??
    Object.keys(row).find(isStableField) ??
    ['name', 'title', 'label', 'text'].find((field) => typeof row[field] === 'string')
  );
}

export function nameFrom(field: string, key: unknown): string {
  return `${field}=${String(key)}`;
}

export function nameOf(row: unknown, types: ValueTypes): string | undefined {
  const field = namingFieldOf(row);
  if (field === undefined) return undefined;
  return nameFrom(field, fingerprintOf(field ? (row as Dictionary)[field] : row, types));
}

export function sortOf(name: string): RowSort {
  return name.startsWith('=') ? 'plain' : 'record';
}

export function rowOf({ place, index }: FoundRow): unknown {
  return place.contents.rows.values[index];
}

/** The lists of one value of a slice. */
export class RowSearch {
  private readonly lists = new Map<RowSort, Place[]>();

  constructor(
    private readonly root: unknown,
    private readonly types: ValueTypes,
  ) {}

  listsOf(sort: RowSort): Place[] {
    const lists =
      this.lists.get(sort) ?? this.placesOf(sort).filter(({ contents }) => contents.isList);
    this.lists.set(sort, lists);
    return lists;
  }

  /** The rows with each of these names. */
  find(names: ReadonlySet<string>, isSkipped?: (list: Place) => boolean): Map<string, FoundRow[]> {
    const found = new Map<string, FoundRow[]>();
    for (const sort of new Set([...names].map(sortOf))) {
      for (const place of this.listsOf(sort)) {
        if (isSkipped?.(place)) continue;
        const here = this.namesIn(place);
        for (const name of names.size < here.size ? names : here.keys()) {
          if (!names.has(name) || sortOf(name) !== sort) continue;
          for (const index of here.get(name) ?? []) addTo(found, name, { place, index });
        }
      }
    }
    return found;
  }

  count(name: string): number {
    return this.find(new Set([name])).get(name)?.length ?? 0;
  }

  namesIn({ contents }: Place): ReadonlyMap<string, number[]> {
    if (contents.names) return contents.names;
    const names = new Map<string, number[]>();
    contents.rows.values.forEach((row, index) => {
      const name = nameOf(row, this.types);
      if (name !== undefined) addTo(names, name, index);
    });
    contents.names = names;
    return names;
  }

  addressOf(place: Place): string {
    place.address ??= this.addressWithin(place);
    return place.address;
  }

  pathTo({ place, index }: FoundRow): unknown[] {
    const { parent, contents } = place;
    const path = parent ? this.pathTo({ place: parent, index: place.index }) : [];
    return [...path, contents.rows.keys ? contents.rows.keys[index] : index];
  }

  private addressWithin({ parent, container, index }: Place): string {
    if (!parent) return '';
    const { rows, isList } = parent.contents;
    const isRow = isList || !rows.keys;
    const name = isRow ? nameOf(container, this.types) : undefined;
    if (name && idFieldOf(container as Dictionary)) return name;
    const step = rows.keys ? fingerprintOf(rows.keys[index], this.types) : (name ?? index);
    return `${this.addressOf(parent)}/${String(step)}`;
  }

  /** Each container that is a list or leads to one. A parent comes before its children. */
  private placesOf(sort: RowSort): Place[] {
    const contents = this.contentsOf(this.root, sort, 0);
    const places: Place[] = contents
      ? [{ container: this.root as object, contents, index: 0 }]
      : [];
    for (const parent of places) {
      if (places.length > MAX_VISITS) return [];
      const { rows, branches } = parent.contents;
      for (const [index, inner] of branches) {
        places.push({ container: rows.values[index] as object, contents: inner, parent, index });
      }
    }
    return places;
  }

  /** Nothing, for a value with no list of that sort in it. */
  private contentsOf(value: unknown, sort: RowSort, depth: number): Contents | undefined {
    if (!isObject(value)) return undefined;
    const earlier = known[sort].get(value);
    if (earlier !== undefined) return earlier ?? undefined;
    if (depth > MAX_SEARCHED_DEPTH) return UNSEARCHABLE;
    // This is what a cycle finds when it leads back here.
    known[sort].set(value, UNSEARCHABLE);
    const rows = rowsOf(value, this.types);
    const contents = rows && this.contentsOfRows(rows, sort, depth);
    known[sort].set(value, contents ?? null);
    return contents;
  }

  private contentsOfRows(rows: Rows, sort: RowSort, depth: number): Contents | undefined {
    const branches: Contents['branches'] = [];
    const searched = rows.values.length > MAX_SEARCHED_ROWS ? 0 : rows.values.length;
    for (let index = 0; index < searched; index++) {
      const inner = this.contentsOf(rows.values[index], sort, depth + 1);
      if (inner === UNSEARCHABLE) return UNSEARCHABLE;
      if (inner) branches.push([index, inner]);
    }
    const isList = sortOfList(rows) === sort;
    return isList || branches.length > 0 ? { rows, isList, branches } : undefined;
  }
}

/** Nothing, for a container whose rows have no names. */
export function sortOfList({ keys, values }: Rows): RowSort | undefined {
  const [first] = values;
  if (keys && !isObject(first)) return undefined;
  const field = namingFieldOf(first);
  if (field === undefined) return undefined;
  if (!keys) return field ? 'record' : 'plain';
  const id = (first as Dictionary)[field];
  const isKeyedById = id === keys[0] || (typeof id === 'number' && String(id) === keys[0]);
  return isKeyedById ? 'record' : undefined;
}

/** In place of a row that `rewrite` is to take out. */
export const REMOVED = Symbol();

/**
 * Gives found rows new values, and copies each container above them once. The rows must come from one
 * search for one sort, and none may be inside another.
 */
export function rewrite(root: unknown, rows: readonly [FoundRow, value: unknown][]): unknown {
  const changed = new Map<Place, Map<number, unknown>>();
  const changedChildren = new Map<Place | undefined, Place[]>();

  function changesOf(place: Place): Map<number, unknown> {
    let changes = changed.get(place);
    if (!changes) {
      changes = new Map();
      changed.set(place, changes);
      addTo(changedChildren, place.parent, place);
      if (place.parent) changesOf(place.parent);
    }
    return changes;
  }

  function rebuild(place: Place): object {
    const values = place.contents.rows.values.slice();
    for (const child of changedChildren.get(place) ?? []) values[child.index] = rebuild(child);
    for (const [index, value] of changesOf(place)) values[index] = value;
    const staying = [...values.keys()].filter((index) => values[index] !== REMOVED);
    return containerFrom({ ...place.contents.rows, values }, staying);
  }

  for (const [{ place, index }, value] of rows) changesOf(place).set(index, value);
  const top = changedChildren.get(undefined)?.[0];
  return top ? rebuild(top) : root;
}
