// The writer's half of the merge. `change.ts` has a worked example.

import { isObject } from '../values/kind';
import { changedSpan, NEW, pairRows, type Span } from '../values/pair-rows';
import { areEqual } from '../values/reuse';
import { isIdField, isStableField, keyFieldOf } from '../values/row-key';
import type { ValueTypes } from '../values/value-type';
import { longestAscending } from './ascending';
import type {
  Anchor,
  Change,
  Clues,
  Edit,
  Insertion,
  NewRow,
  Removal,
  RowChanges,
  RowRef,
} from './change';
import { fingerprintOf, fingerprintOfList } from './fingerprint';
import { RowKeys, type Rows, rowsOf } from './rows';

/** A change takes three levels to describe one, and has to fit into an action. */
const MAX_MERGED_DEPTH = 30;

type Compare = (old: unknown, fresh: unknown) => Change | undefined;

/** Nothing, for equal values. The cost follows what differs by reference. */
export function changeBetween(
  before: unknown,
  after: unknown,
  types?: ValueTypes,
): Change | undefined {
  const ancestors = new Set<unknown>();
  // An object that is reached by two paths is compared once.
  const compared = new Map<object, { old: object; depth: number; change?: Change }>();

  function compare(old: unknown, fresh: unknown): Change | undefined {
    if (Object.is(old, fresh)) return undefined;
    if (!isObject(old) || !isObject(fresh)) return replacement(old, fresh);
    // A change that was made nearer to the root may have too many levels to be used here.
    const depth = ancestors.size;
    const earlier = compared.get(fresh);
    if (earlier?.old === old && earlier.depth >= depth) return earlier.change;
    const change = compareObjects(old, fresh);
    compared.set(fresh, { old, depth, change });
    return change;
  }

  function compareObjects(old: object, fresh: object): Change | undefined {
    const mayDescend = ancestors.size < MAX_MERGED_DEPTH && !ancestors.has(fresh);
    const oldRows = mayDescend ? rowsOf(old, types) : undefined;
    const freshRows = oldRows && rowsOf(fresh, types);
    if (!oldRows || oldRows.kind !== freshRows?.kind) return replacement(old, fresh);
    ancestors.add(fresh);
    const change = compareRows(oldRows, freshRows, compare, types);
    ancestors.delete(fresh);
    return change;
  }

  function replacement(old: unknown, fresh: unknown): Change | undefined {
    if (areEqual(old, fresh, types)) return undefined;
    const isRemoval = fresh === null || fresh === undefined;
    return isRemoval ? [fresh] : [fresh, fingerprintOf(old, types)];
  }

  return compare(before, after);
}

function compareRows(
  old: Rows,
  fresh: Rows,
  compare: Compare,
  types: ValueTypes,
): RowChanges | undefined {
  const span = changedRows(old, fresh);
  if (isEmpty(span)) return undefined;
  const { start, oldEnd, freshEnd } = span;
  const size = old.values.length;
  const field = old.keys ? undefined : keyFieldOf(old.values, fresh.values);
  // Where an edit may change a row's key, only the row's position shows that it is the same row.
  const isByPosition = old.kind === 'array' && !isStableField(field);
  const oldKeys = new RowKeys(old, field, types);
  const freshKeys = new RowKeys(fresh, field, types);

  const sources = pairRows(
    oldKeys.items.slice(start, oldEnd),
    freshKeys.items.slice(start, freshEnd),
    { keys: [(item) => oldKeys.of(item)], mayPairByPosition: () => isByPosition },
  ).map((source) => (source === NEW ? NEW : start + source));
  const kept = sources.filter((source) => source !== NEW);

  const refTo = (from: number): RowRef => [from, oldKeys.at(from)];

  // How many rows have each key, as rows are removed and added. An object has no key twice.
  const counts = new Map<unknown, number>();
  function countOf(key: unknown): number {
    if (old.kind === 'object') return 0;
    return counts.get(key) ?? oldKeys.indexesOf(key).length;
  }

  function removals(): Removal[] {
    if (kept.length === oldEnd - start) return [];
    const result: Removal[] = [];
    const isKept = new Set(kept);
    for (let from = start; from < oldEnd; from++) {
      if (isKept.has(from)) continue;
      const key = oldKeys.at(from);
      const remaining = Math.max(0, countOf(key) - 1);
      counts.set(key, remaining);
      result.push([from, key, remaining]);
    }
    return result;
  }

  function edits(): Edit[] {
    const result: Edit[] = [];
    sources.forEach((from, offset) => {
      const to = start + offset;
      const change = from !== NEW && compare(old.values[from], fresh.values[to]);
      if (!change) return;
      const key = oldKeys.at(from);
      result.push(isByPosition ? [from, key, change, cluesFor(from, to)] : [from, key, change]);
    });
    return result;
  }

  function cluesFor(from: number, to: number): Clues {
    if (oldKeys.indexesOf(oldKeys.at(from)).length > 1) return [];
    const newKey = freshKeys.at(to);
    const neighbours = [from - 1, from + 1].filter((at) => at >= 0 && at < size);
    return [newKey, oldKeys.indexesOf(newKey).length, ...neighbours.map((at) => oldKeys.at(at))];
  }

  function insertions(): Insertion[] {
    if (sources.every((from, offset) => from === start + offset)) return [];
    // The most rows that have kept their order stay. The others have moved.
    const staying = longestAscending(kept);
    const result: Insertion[] = [];
    let stayed = 0;
    let current: Insertion | undefined;
    sources.forEach((from, offset) => {
      const to = start + offset;
      if (from === staying[stayed]) {
        stayed++;
        current = undefined;
        return;
      }
      if (!current) {
        current = [anchorFor(to, staying[stayed] ?? oldEnd)];
        result.push(current);
      }
      current.push(from === NEW ? newRow(to) : refTo(from));
    });
    return result;
  }

  /** @param nextStaying the old index of the next row that stays */
  function anchorFor(to: number, nextStaying: number): Anchor {
    if (to === 0 && size > 0) return [0];
    return nextStaying < size ? refTo(nextStaying) : [size + 1];
  }

  function newRow(to: number): NewRow {
    const key = freshKeys.at(to);
    const count = countOf(key);
    counts.set(key, count + 1);
    const row: NewRow = { v: fresh.values[to] };
    if (fresh.keys) row.k = fresh.keys[to];
    if (count > 0) row.n = count;
    return row;
  }

  // Removals come first here as in `applyChange`, since a new row counts the rows that are left.
  const cut = removals();
  const edit = edits();
  const put = insertions();
  if (cut.length + edit.length + put.length === 0) return undefined;

  const change: RowChanges = { is: old.kind[0] };
  if (field !== undefined) change.by = field;
  if (identifiesNewRows(field, sources.length - kept.length)) change.sure = true;
  if (edit.length > 0) change.edit = edit;
  if (isByPosition) {
    if (edit.length > 0) change.size = size;
    const end = fingerprintOfList(fresh.values, types);
    if (end !== fingerprintOfList(old.values, types)) change.end = end;
  }
  if (cut.length > 0) change.cut = cut;
  if (put.length > 0) change.put = put;
  return change;
}

/** The span in which the values or the keys differ. */
function changedRows(old: Rows, fresh: Rows): Span {
  const values = changedSpan(old.values, fresh.values);
  if (!old.keys || !fresh.keys) return values;
  const keys = changedSpan(old.keys, fresh.keys);
  if (isEmpty(keys)) return values;
  return {
    start: Math.min(values.start, keys.start),
    oldEnd: Math.max(values.oldEnd, keys.oldEnd),
    freshEnd: Math.max(values.freshEnd, keys.freshEnd),
  };
}

function isEmpty({ start, oldEnd, freshEnd }: Span): boolean {
  return start === oldEnd && start === freshEnd;
}

/**
 * Whether a row that another window adds with the same key is the same row. An id says so. A field
 * such as `userId` or `name` says so only if several new rows all differ in it, as after a fetch.
 */
function identifiesNewRows(field: string | undefined, newRowCount: number): boolean {
  if (field === undefined || newRowCount === 0) return false;
  if (newRowCount === 1) return isIdField(field);
  return isStableField(field) || /(code|symbol|ticker|isbn|name|email|url)$/i.test(field);
}
