/*
 * A state that arrives whole is all new objects, so every selector would fire. This puts the window's
 * old objects back wherever nothing has changed:
 *
 *   old     [{ id: 1, tags }, { id: 2, price: 5, tags }]
 *   fresh   [{ id: 2, price: 6, tags: a copy }]
 *   result  [{ id: 2, price: 6, tags }]
 */

import { MAX_DEPTH } from '../limits';
import { containerOf } from './collections';
import { leavesAreEqual, sharedKind } from './equality';
import { isObject } from './kind';
import { PairMap } from './pair-map';
import { changedSpan, countSame, type List, pairRows, referenceThenKey } from './pair-rows';
import { keyFieldOf } from './row-key';
import type { ValueTypes } from './value-type';

/** A flat object with no more values than this is compared again faster than it is remembered. */
const FEW_VALUES = 32;

/** The comparison of one pair of objects. It has no result while it is under way. */
interface Visit {
  result?: object;
  isInCycle?: boolean;
}

type Reuse = (old: unknown, fresh: unknown) => unknown;

/**
 * Returns a value that equals `fresh`, and is made of the objects of `old` wherever those are equal.
 * So the result is `old` itself exactly when the two are equal. Neither is mutated.
 */
export function reuse<T>(old: unknown, fresh: T, types?: ValueTypes, cyclesAreUnchanged = true): T {
  const visits = new PairMap<Visit>();
  let hasChangedCycle = false;

  function visit(old: unknown, fresh: unknown, depth: number): unknown {
    if (old === fresh || !isObject(old) || !isObject(fresh) || depth > MAX_DEPTH) return fresh;
    const earlier = visits.get(old, fresh);
    if (earlier?.result) return earlier.result;
    if (earlier) {
      earlier.isInCycle = true;
      return cyclesAreUnchanged ? old : fresh;
    }

    const own: Visit = {};
    try {
      own.result = compare(old, fresh, own, (a, b) => visit(a, b, depth + 1));
    } catch {
      // The old value has gone bad, as a buffer does that is transferred to a worker.
      own.result = fresh;
    }
    if (own.isInCycle && own.result !== old) hasChangedCycle = true;
    return own.result;
  }

  function compare(old: object, fresh: object, own: Visit, reuseChild: Reuse): object {
    const kind = sharedKind(old, fresh, types);
    const container = containerOf(kind);
    if (!container || kind === 'array') {
      visits.set(old, fresh, own);
      if (container) return reuseList(old as List, fresh as List, reuseChild);
      return leavesAreEqual(kind, old, fresh, types) ? old : fresh;
    }

    const [oldKeys, freshKeys] = [container.keys(old), container.keys(fresh)];
    const [oldValues, freshValues] = [container.values(old), container.values(fresh)];
    const isOld = (keys: List, values: List): boolean =>
      areSame(values, oldValues) && areSame(keys, oldKeys);
    // Most rows of a table end here.
    if (oldKeys.length <= FEW_VALUES && isOld(freshKeys, freshValues)) return old;

    visits.set(old, fresh, own);
    const sources = sourcesOf(oldKeys, freshKeys);
    const keys = freshKeys.map((key, at) => reuseChild(oldKeys[sources[at]], key));
    const values = freshValues.map((value, at) => reuseChild(oldValues[sources[at]], value));
    if (isOld(keys, values)) return old;
    if (areSame(values, freshValues) && areSame(keys, freshKeys)) return fresh;
    const result = container.create(fresh);
    keys.forEach((key, at) => container.put(result, key, values[at]));
    return result;
  }

  const result = visit(old, fresh, 0) as T;
  return hasChangedCycle && cyclesAreUnchanged ? reuse(old, fresh, types, false) : result;
}

export function areEqual(a: unknown, b: unknown, types?: ValueTypes): boolean {
  return Object.is(reuse(a, b, types), a);
}

/** A wrong pair costs only a comparison, so any two rows may be paired by position. */
export function sourcesOf(old: List, fresh: List): number[] {
  const keys = referenceThenKey(keyFieldOf(old, fresh));
  return pairRows(old, fresh, { keys, mayPairByPosition: () => true });
}

function reuseList(old: List, fresh: List, reuseRow: Reuse): List {
  const { start, oldEnd, freshEnd } = changedSpan(old, fresh);
  const oldRows = old.slice(start, oldEnd);
  const freshRows = fresh.slice(start, freshEnd);
  const sources = sourcesOf(oldRows, freshRows);
  const rows = freshRows.map((row, at) => reuseRow(oldRows[sources[at]], row));
  if (areSame(rows, oldRows)) return old;
  if (areSame(rows, freshRows)) return fresh;
  return fresh.slice(0, start).concat(rows, fresh.slice(freshEnd));
}

function areSame(a: List, b: List): boolean {
  return a.length === b.length && countSame(a, 0, 1, b, 0, 1, a.length) === a.length;
}
