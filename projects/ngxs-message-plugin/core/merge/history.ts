/*
 * Several writes may travel as one change, and must mean the same as if they travelled one by one. The
 * first and the last value do not show that:
 *
 *   { name: 'Ann' }  →  null  →  { name: 'Bob' }    a new object, though it looks like an edit
 *   []  →  [a]  →  [a, b]                           two additions, though it looks like a fetch
 *
 * So the comparison takes the values in between along, and follows them down to whatever has changed.
 */

import { type Dictionary, isNullish, isObject, isPlainObject } from '../values/kind';
import { changedSpan } from '../values/pair-rows';
import type { ValueTypes } from '../values/value-type';
import type { Change } from './change';
import { idFieldOf } from './identity';
import { type ListKey, RowKeys, type Rows, rowsOf } from './rows';

/** How one value came to be. A value with no history was changed by a single write. */
export interface History {
  /** What the writes before the first step came to. */
  readonly earlier?: Change;
  /** The value before a write, and then after each write. */
  readonly steps: readonly unknown[];
}

export type Step = [before: unknown, after: unknown];

/** Bounds the look at a write, which a cycle or a dictionary would make endless or slow. */
const MAX_EDIT_DEPTH = 30;
const MAX_EDIT_FIELDS = 50;

/**
 * The history after one more write. A run of plain edits, as from typing or from a price feed, tells
 * nothing that its result does not, so its values are let go. The latest write is looked at only when
 * another follows, and so a write that travels alone costs nothing here.
 */
export function extended({ earlier, steps }: History, value: unknown): History {
  const isForgettable = steps.length === 2 && isPlainEdit(steps[0], steps[1], 0);
  return { earlier, steps: isForgettable ? [steps[1], value] : steps.concat([value]) };
}

/** Whether a write only gave new plain values to one object, or to one item of a list. */
function isPlainEdit(old: unknown, fresh: unknown, depth: number): boolean {
  if (depth > MAX_EDIT_DEPTH) return false;
  if (Array.isArray(old) && Array.isArray(fresh)) {
    // A list of one row may have been replaced whole.
    if (old.length !== fresh.length || old.length < 2) return false;
    const { start, oldEnd } = changedSpan(old, fresh);
    return oldEnd === start + 1 && isPlainEdit(old[start], fresh[start], depth + 1);
  }
  if (!isPlainObject(old) || !isPlainObject(fresh)) return arePlainValues(old, fresh);

  const fields = Object.keys(old);
  if (fields.length > MAX_EDIT_FIELDS || fields.length !== Object.keys(fresh).length) return false;
  const changed = fields.filter((field) => !Object.is(old[field], fresh[field]));
  if (changed.some((field) => field === idFieldOf(old))) return false;
  if (changed.length === 1) return isPlainEdit(old[changed[0]], fresh[changed[0]], depth + 1);
  return changed.every((field) => arePlainValues(old[field], fresh[field]));
}

function arePlainValues(...values: unknown[]): boolean {
  return values.every((value) => !isObject(value) && !isNullish(value));
}

/** Each write that changed the value, as far as they are known. */
export function stepsOf(old: unknown, fresh: unknown, history: History | undefined): Step[] {
  if (!history) return [[old, fresh]];
  const { steps } = history;
  return steps.slice(1).map((after, at): Step => [steps[at], after]);
}

/** @param hasOnlyMoved whether the value was in another list whenever it was not in its own */
export function wasRemoved({ earlier, steps }: History, hasOnlyMoved: () => boolean): boolean {
  const isRemakeAlready = Array.isArray(earlier) && !!earlier[2];
  return isRemakeAlready || (steps.some(isNullish) && !hasOnlyMoved());
}

/** Whether some write gave a list another length than this one. */
export function wasResized(length: number, history: History | undefined): boolean {
  if (!history) return false;
  const { earlier, steps } = history;
  if (earlier && (Array.isArray(earlier) || !earlier.fixed)) return true;
  return steps.some((step) => Array.isArray(step) && step.length !== length);
}

/** A plain value cannot show that it is new, but all are once their list has been emptied. */
export function wasCleared({ kind, values }: Rows, history: History | undefined): boolean {
  if (!history || kind !== 'array' || values.length < 2 || isObject(values[0])) return false;
  return history.steps.some((step) => Array.isArray(step) && step.length === 0);
}

/** Drops the steps that left the value alone or found it missing, and the whole history if only one write changed it. */
export function simplified(history: History, old: unknown, fresh: unknown): History | undefined {
  const { earlier } = history;
  const steps = history.steps
    .filter((step) => !isNullish(step))
    .filter((step, at, all) => at === 0 || step !== all[at - 1]);
  const isOneWrite = !earlier && steps.length === 2 && steps[0] === old && steps[1] === fresh;
  return isOneWrite ? undefined : { earlier, steps };
}

/** Gives the history of the row that had an index in the old container. */
export type RowHistories = (index: number) => History;

/** @param key is nothing for rows that only their position identifies */
export function rowHistories(
  { earlier, steps }: History,
  old: Rows,
  key: ListKey,
  types: ValueTypes,
): RowHistories {
  const oldKeys = new RowKeys(old, key, types);
  const edits = Array.isArray(earlier) ? [] : (earlier?.compound?.[1] ?? earlier)?.edit;
  const earlierByKey = new Map(edits?.map(([, rowKey, change]) => [rowKey, change]));
  let lookUps: ((index: number) => unknown)[] | undefined;

  function lookUpIn(step: unknown): (index: number) => unknown {
    if (old.kind === 'object' && isObject(step)) {
      return (index) => ownValue(step, oldKeys.items[index] as string);
    }
    const rows = rowsOf(step, types);
    if (!rows) return () => undefined;
    if (!old.keys && key === undefined) {
      // Once rows have come or gone a position says nothing, so the row is taken to be as it was.
      const { values } = rows.values.length === old.values.length ? rows : old;
      return (index) => values[index] ?? old.values[index];
    }
    const keys = new RowKeys(rows, key, types);
    return (index) => {
      if (keys.items[index] === oldKeys.items[index]) return rows.values[index];
      const rowKey = oldKeys.at(index);
      return rows.values[keys.at(index) === rowKey ? index : keys.indexesOf(rowKey)[0]];
    };
  }

  return (index) => {
    lookUps ??= steps.map(lookUpIn);
    const first = lookUps.at(0)?.(index);
    // In a long draft most rows were changed before the first step, and are the very same after the last.
    const isUntouched = isObject(first) && first === lookUps.at(-1)?.(index);
    return {
      earlier: earlierByKey.get(oldKeys.at(index)),
      steps: isUntouched ? [first] : lookUps.map((lookUp) => lookUp(index)),
    };
  };
}

function ownValue(object: Dictionary, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}
