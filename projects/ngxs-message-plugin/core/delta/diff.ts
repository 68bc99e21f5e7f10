/*
 * A host sends its children what has changed, and not the whole state. `diff` describes the change as
 * a delta, and a child's `apply` makes the same change to its own copy:
 *
 *   left   { title: 'Shop', rows: [{ id: 1 }, { id: 2, price: 5 }] }
 *   right  { title: 'Shop', rows: [{ id: 2, price: 6 }] }
 *   delta  { rows: { _t: 'a', _0: [0, 0, 0], 0: { price: [0, 6] } } }
 *
 * That reads: `rows` is an array, its old row 0 is removed, and its new row 0 gets the price 6.
 * `delta.ts` lists the forms. A delta fits only the value that it was made from. For a change that
 * must fit a value that others have changed since, see `merge/change.ts`.
 *
 * This file guards the descent against cycles and shared objects, and `filters.ts` picks the
 * comparison for each kind of value.
 */

import { MAX_DEPTH } from '../limits';
import { type Dictionary, isObject } from '../values/kind';
import { PairMap } from '../values/pair-map';
import type { ValueTypes } from '../values/value-type';
import { type Delta, replaced } from './delta';
import { diffRow, NOT_A_ROW } from './diff-row';
import { diffByKind } from './filters';

/** The comparison of one pair of objects. */
interface Visit {
  done: boolean;
  /** A cycle led back to this pair before it was done. */
  reentered: boolean;
  delta?: Delta;
}

/** Describes how to turn `left` into `right`, at a cost that follows what differs by reference. */
export function diff(left: unknown, right: unknown, types?: ValueTypes): Delta | undefined {
  // A cycle is first assumed unchanged. A delta cannot describe a changed one, so it is sent whole.
  const firstTry = compare(left, right, types, 'unchanged');
  return firstTry.cycleChanged ? compare(left, right, types, 'replaced').delta : firstTry.delta;
}

function compare(
  before: unknown,
  after: unknown,
  types: ValueTypes,
  cycles: 'unchanged' | 'replaced',
): { delta?: Delta; cycleChanged: boolean } {
  const visits = new PairMap<Visit>();
  // A row that is reached by two paths gets one delta, and so stays one object.
  const editedRows = new Map<object, { left: object; delta: Delta }>();
  let depth = 0;
  let cycleChanged = false;

  function descend(left: unknown, right: unknown): Delta | undefined {
    if (Object.is(left, right)) return undefined;
    if (!isObject(left) || !isObject(right) || depth > MAX_DEPTH) return replaced(right);
    depth++;
    try {
      return compareObjects(left, right);
    } catch {
      // One of the two may not be touched. If it is the new one, encoding will find that out.
      return replaced(right);
    } finally {
      depth--;
    }
  }

  function compareObjects(left: Dictionary, right: Dictionary): Delta | undefined {
    const rowDelta = diffRow(left, right);
    if (rowDelta === undefined || Array.isArray(rowDelta)) return rowDelta;
    if (rowDelta !== NOT_A_ROW) {
      const known = editedRows.get(right);
      if (known?.left === left) return known.delta;
      editedRows.set(right, { left, delta: rowDelta });
      return rowDelta;
    }

    const earlier = visits.get(left, right);
    if (earlier?.done) return earlier.delta;
    if (earlier) {
      earlier.reentered = true;
      return cycles === 'replaced' ? replaced(right) : undefined;
    }

    const visit: Visit = { done: false, reentered: false };
    visits.set(left, right, visit);
    // This stands if the comparison throws.
    visit.delta = replaced(right);
    try {
      visit.delta = diffByKind(left, right, descend, types);
      return visit.delta;
    } finally {
      visit.done = true;
      if (visit.reentered && visit.delta) cycleChanged = true;
    }
  }

  const delta = descend(before, after);
  return { delta, cycleChanged };
}
