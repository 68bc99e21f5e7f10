/*
 * Finds a row anywhere in a slice, so that it can be followed from one list to another.
 *
 *   { columns: [{ id: 'todo', cards: [{ id: 7, tags: ['red'] }] }] }
 *
 * A row has a name, such as `id=7`. See `row-names.ts`. A list has an address, such as `id=todo/cards`.
 * An address starts at the nearest row with an id, so it stays the same when that row moves. A Set, and
 * a Map or a dictionary whose keys are its rows' ids, count as lists.
 *
 * What each container holds is remembered, so a search reads only the containers that are new, and
 * enters only the branches that may have a wanted name. See `name-filter.ts`.
 */

import { type Dictionary, isObject } from '../values/kind';
import type { ValueTypes } from '../values/value-type';
import { fingerprintOf } from './fingerprint';
import { idFieldOf } from './identity';
import { ANY_NAME, hashOfKey, filterOf, mayHave, type NameFilter } from './name-filter';
import {
  keyIn,
  keyOfName,
  type NamedRow,
  namedRows,
  nameOf,
  namingFieldOf,
  type RowSort,
  sortOf,
  sortOfList,
} from './row-names';
import { addTo, type Rows, rowsOf } from './rows';

/** The rows of a longer list are found, but the lists inside those rows are not searched. */
export const MAX_SEARCHED_ROWS = 1000;

const MAX_SEARCHED_DEPTH = 60;

/** A search always enters a longer list, so that an edit in it need not read its other rows. */
const MAX_FILTERED_ROWS = 64;

/** An array of up to this many items is faster to read than to look up in the cache. */
const FEW_ITEMS = 8;

/** Bounds a search where the same objects are reached by very many paths. */
const MAX_VISITS = 100_000;

export interface Place {
  readonly container: object;
  readonly contents: Contents;
  readonly parent?: Place;
  /** Where the container stands in its parent. */
  readonly index: number;
  /** The places inside this one that a search has entered, by their index. */
  readonly children: Place[];
  address?: string;
}

export interface FoundRow {
  readonly place: Place;
  readonly index: number;
}

interface WantedNames {
  readonly names: ReadonlySet<string>;
  readonly hashes: readonly number[];
  readonly filter: NameFilter;
}

interface Contents {
  readonly rows: Rows;
  readonly isList: boolean;
  /** The rows that are lists, or have lists somewhere in them. */
  readonly branches: Branch[];
  /** How many places a search could visit, from this one down. */
  readonly size: number;
  /** For each row, the hash by which a filter knows its name. */
  hashes?: number[];
  /** The names in this list, and in all lists beneath it. */
  filter?: NameFilter;
}

type Branch = [index: number, contents: Contents];

/** Stands for a value with a cycle, or a very deep one. No row in such a slice is followed. */
const UNSEARCHABLE: Contents = {
  rows: { kind: 'array', values: [] },
  isList: false,
  branches: [],
  size: Infinity,
};

/** `null`, for a container with no list of that sort in it. */
const known: Record<RowSort, WeakMap<object, Contents | null>> = {
  record: new WeakMap(),
  plain: new WeakMap(),
};

export function wantedNames(names: ReadonlySet<string>): WantedNames {
  const hashes = [...names].map((name) => hashOfKey(keyOfName(name)));
  return { names, hashes, filter: filterOf(hashes) };
}

export function rowOf({ place, index }: FoundRow): unknown {
  return place.contents.rows.values[index];
}

/** The lists of one value of a slice. */
export class RowSearch {
  private readonly roots: Partial<Record<RowSort, Place>> = {};

  constructor(
    private readonly root: unknown,
    readonly types: ValueTypes,
  ) {}

  /** @param mayEnter whether to look in a container, and in those beneath it */
  listsOf(sort: RowSort, mayEnter: (contents: Contents) => boolean = () => true): Place[] {
    const root = (this.roots[sort] ??= this.rootPlace(sort));
    const places = root ? [root] : [];
    for (const parent of places) {
      for (const branch of parent.contents.branches) {
        if (mayEnter(branch[1])) places.push(placeIn(parent, branch));
      }
    }
    return places.filter(({ contents }) => contents.isList);
  }

  /**
   * The rows with each of these names.
   * @param skipped a list whose own rows are of no interest
   */
  find(names: ReadonlySet<string>, skipped?: object): Map<string, FoundRow[]> {
    const found = new Map<string, FoundRow[]>();
    const wanted = wantedNames(names);
    const mayEnter = (contents: Contents): boolean => {
      const filter = this.filterIn(contents);
      return wanted.hashes.some((hash) => mayHave(filter, hash));
    };
    for (const sort of new Set([...names].map(sortOf))) {
      for (const place of this.listsOf(sort, mayEnter)) {
        if (place.container === skipped) continue;
        for (const [name, index] of this.findIn(place, wanted)) {
          if (sortOf(name) === sort) addTo(found, name, { place, index });
        }
      }
    }
    return found;
  }

  /** The rows of one list that have a wanted name. */
  findIn({ contents }: Place, wanted: WantedNames): NamedRow[] {
    const hashes = this.hashesIn(contents);
    const indexes: number[] = [];
    for (let index = 0; index < hashes.length; index++) {
      if (mayHave(wanted.filter, hashes[index])) indexes.push(index);
    }
    const candidates = namedRows(contents.rows.values, indexes, this.types);
    return candidates.filter(([name]) => wanted.names.has(name));
  }

  count(name: string): number {
    return this.find(new Set([name])).get(name)?.length ?? 0;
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

  private hashesIn(contents: Contents): number[] {
    contents.hashes ??= contents.rows.values.map((row) =>
      hashOfKey(String(keyIn(row, namingFieldOf(row), this.types))),
    );
    return contents.hashes;
  }

  private filterIn(contents: Contents): NameFilter {
    const { rows, isList, branches } = contents;
    if (isList && rows.values.length > MAX_FILTERED_ROWS) return ANY_NAME;
    contents.filter ??= filterOf(
      isList ? this.hashesIn(contents) : [],
      branches.map(([, inner]) => this.filterIn(inner)),
    );
    return contents.filter;
  }

  private rootPlace(sort: RowSort): Place | undefined {
    const contents = this.contentsOf(this.root, sort, 0);
    if (!contents || contents.size > MAX_VISITS) return undefined;
    return { container: this.root as object, contents, index: 0, children: [] };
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
    const branches: Branch[] = [];
    const searched = rows.values.length > MAX_SEARCHED_ROWS ? 0 : rows.values.length;
    for (let index = 0; index < searched; index++) {
      if (!rows.keys && isLeaf(rows.values[index], sort)) continue;
      const inner = this.contentsOf(rows.values[index], sort, depth + 1);
      if (inner === UNSEARCHABLE) return UNSEARCHABLE;
      if (inner) branches.push([index, inner]);
    }
    const isList = sortOfList(rows) === sort;
    if (!isList && branches.length === 0) return undefined;
    const size = branches.reduce((sum, [, inner]) => sum + inner.size, 1);
    return { rows, isList, branches, size };
  }
}

/** Whether a row plainly has no list of that sort. Most rows are such, and are not worth remembering. */
function isLeaf(row: unknown, sort: RowSort): boolean {
  if (!isObject(row) || Object.getPrototypeOf(row) !== Object.prototype) return false;
  for (const field in row) {
    const value = row[field];
    if (!isObject(value)) continue;
    if (!Array.isArray(value) || value.length > FEW_ITEMS) return false;
    if (sort === 'plain' ? value.length > 0 : value.some(isObject)) return false;
  }
  return true;
}

/** One search has one object for each place, so places can be compared by reference. */
function placeIn(parent: Place, [index, contents]: Branch): Place {
  const container = parent.contents.rows.values[index] as object;
  parent.children[index] ??= { container, contents, parent, index, children: [] };
  return parent.children[index];
}
