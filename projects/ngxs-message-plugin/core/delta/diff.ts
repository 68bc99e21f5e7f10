import { MAX_DEPTH } from '../limits';
import { type Dictionary, isObject } from '../values/kind';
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
  const hopeful = compare(left, right, types, 'unchanged');
  return hopeful.cycleChanged ? compare(left, right, types, 'replaced').delta : hopeful.delta;
}

function compare(
  before: unknown,
  after: unknown,
  types: ValueTypes,
  cycles: 'unchanged' | 'replaced',
): { delta?: Delta; cycleChanged: boolean } {
  // Each pair is compared once, however many paths lead to it.
  const visits = new Map<object, Map<object, Visit>>();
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
    const simple = diffRow(left, right);
    if (simple === undefined || Array.isArray(simple)) return simple;
    if (simple !== NOT_A_ROW) {
      const twin = editedRows.get(right);
      if (twin?.left === left) return twin.delta;
      editedRows.set(right, { left, delta: simple });
      return simple;
    }

    const visitsOfRight = visits.get(right) ?? new Map<object, Visit>();
    const earlier = visitsOfRight.get(left);
    if (earlier?.done) return earlier.delta;
    if (earlier) {
      earlier.reentered = true;
      return cycles === 'replaced' ? replaced(right) : undefined;
    }

    const visit: Visit = { done: false, reentered: false };
    visits.set(right, visitsOfRight.set(left, visit));
    // This stands if the comparison throws.
    visit.delta = replaced(right);
    try {
      return (visit.delta = diffByKind(left, right, descend, types));
    } finally {
      visit.done = true;
      if (visit.reentered && visit.delta) cycleChanged = true;
    }
  }

  const delta = descend(before, after);
  return { delta, cycleChanged };
}
