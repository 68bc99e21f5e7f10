// Describes what happened to the rows of one container. `change.ts` has a worked example.

import { isObject } from '../values/kind';
import { changedSpan, NEW, pairRows, type Span } from '../values/pair-rows';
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
import { fingerprintOfList } from './fingerprint';
import { type History, rowHistories, wasCleared, wasResized } from './history';
import { identifiesNewRows, isStableKey, listKeyOf } from './list-key';
import { RowKeys, type Rows } from './rows';

/** @param key the row's key in its container */
export type Compare = (
  old: unknown,
  fresh: unknown,
  key?: unknown,
  history?: History,
) => Change | undefined;

/** Which old row each row in the changed span came from, and how it has changed. */
interface Pairing {
  readonly span: Span;
  readonly sources: readonly number[];
  readonly changes: readonly (Change | undefined)[];
  /** An edit may change a row's key, so only the row's position shows that it is the same row. */
  readonly isByPosition: boolean;
}

export function compareRows(
  old: Rows,
  fresh: Rows,
  history: History | undefined,
  compare: Compare,
  types: ValueTypes,
): RowChanges | undefined {
  const isAllNew = wasCleared(old, history);
  const span = isAllNew
    ? { start: 0, oldEnd: old.values.length, freshEnd: fresh.values.length }
    : changedRows(old, fresh);
  if (isEmpty(span)) return undefined;
  const { start, oldEnd, freshEnd } = span;
  const key = old.keys ? undefined : listKeyOf(old.values, fresh.values, span, types);
  const isByPosition = old.kind === 'array' && !isStableKey(key);
  const oldKeys = new RowKeys(old, key, types);

  // Where rows came and went, a plain value in the place of another is no edit of it.
  const isResized = wasResized(old.values.length, history);
  const mayPairByPosition = (row: unknown): boolean =>
    isByPosition && (isObject(row) || !isResized);
  const sources = pairRows(
    isAllNew ? [] : oldKeys.items.slice(start, oldEnd),
    (fresh.keys ?? fresh.values).slice(start, freshEnd),
    { keys: [(item) => oldKeys.of(item)], mayPairByPosition },
  ).map((source) => (source === NEW ? NEW : start + source));

  const historyAt = history && rowHistories(history, old, isByPosition ? undefined : key, types);
  const changes = sources.map((from, offset) => {
    const value = fresh.values[start + offset];
    if (from === NEW || Object.is(old.values[from], value)) return undefined;
    const rowKey = old.keys ? old.keys[from] : isByPosition ? undefined : oldKeys.at(from);
    return compare(old.values[from], value, rowKey, historyAt?.(from));
  });

  const pairing = { span, sources, changes, isByPosition };
  const change = describeRows(oldKeys, fresh, pairing, types);
  if (!change || typeof key !== 'object') return change;
  // Release 1.1 knows only keys of one field, and tells rows that share one apart by their index.
  const byFirstField = describeRows(new RowKeys(old, key[0], types), fresh, pairing, types);
  return { ...(byFirstField as RowChanges), compound: [[...key], change] };
}

function describeRows(
  oldKeys: RowKeys,
  fresh: Rows,
  { span, sources, changes, isByPosition }: Pairing,
  types: ValueTypes,
): RowChanges | undefined {
  const { rows: old, field } = oldKeys;
  const { start, oldEnd } = span;
  const size = old.values.length;
  const freshKeys = new RowKeys(fresh, field, types);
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
      const change = changes[offset];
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
  const newRows = fresh.values.slice(start, span.freshEnd).filter((_, at) => sources[at] === NEW);
  if (typeof field === 'string') change.by = field;
  if (identifiesNewRows(field, newRows, size)) change.sure = true;
  if (old.kind === 'array') change.size = size;
  if (edit.length > 0) change.edit = edit;
  if (isByPosition) {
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
