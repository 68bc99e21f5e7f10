// The writer's half of the merge. `change.ts` has a worked example.

import { type Dictionary, isNullish, isObject } from '../values/kind';
import { areEqual } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { Change, RowChanges } from './change';
import { compareRows } from './compare-rows';
import { changedParentField, hasCycleOfParents } from './cycles';
import { addTrails, movesBetween, type ListChanges } from './find-moves';
import { fingerprintOf } from './fingerprint';
import { type History, simplified, stepsOf, wasRemoved, wasResized } from './history';
import { sharedIdentity } from './identity';
import { describePair, isPair } from './pair';
import { describeQuery } from './query';
import { isFilled, isReplacedList, keepsAnyRow, refetchedKeys } from './replaced-list';
import { nameOf } from './row-names';
import { RowSearch } from './row-search';
import { type Rows, rowsOf } from './rows';

/** A change takes three levels to describe one, and has to fit into an action. */
const MAX_MERGED_DEPTH = 30;

/** One container before and after the writes. Both versions are of one kind. */
interface Versions {
  readonly old: Dictionary;
  readonly fresh: Dictionary;
  readonly oldRows: Rows;
  readonly freshRows: Rows;
  /** The key under which the container stands. */
  readonly key: unknown;
  readonly history: History | undefined;
}

/**
 * Nothing, for equal values. The cost follows what differs by reference.
 * @param rootHistory the values in between, if several writes led from one value to the other
 */
export function changeBetween(
  before: unknown,
  after: unknown,
  types?: ValueTypes,
  rootHistory?: History,
): Change | undefined {
  const ancestors = new Set<unknown>();
  // An object that is reached by two paths is compared once.
  const compared = new Map<object, { old: object; depth: number; change?: Change }>();
  const listChanges: ListChanges = { removed: new Set(), added: new Set(), lists: [] };
  const seen = new RowSearch(before, types);
  const written = new RowSearch(after, types);
  const searchesOfSteps = rootHistory?.steps.map((step) => new RowSearch(step, types)) ?? [];

  function compare(
    old: unknown,
    fresh: unknown,
    key?: unknown,
    history?: History,
  ): Change | undefined {
    if (Object.is(old, fresh)) return undefined;
    if (isNullish(old) || isNullish(fresh)) return replacement(old, fresh);
    if (history && wasRemoved(history, () => wasAlwaysInSlice(old))) {
      return [fresh, fingerprintOf(old, types), { k: key }];
    }
    if (!isObject(old) || !isObject(fresh)) return replacement(old, fresh);
    // A change that was made nearer to the root may have too many levels to be used here.
    const depth = ancestors.size;
    const earlier = compared.get(fresh);
    if (earlier?.old === old && earlier.depth >= depth) return earlier.change;
    const change = compareObjects(old, fresh, key, history && simplified(history, old, fresh));
    compared.set(fresh, { old, depth, change });
    return change;
  }

  function wasAlwaysInSlice(row: unknown): boolean {
    const name = isObject(row) ? nameOf(row, types) : undefined;
    if (name === undefined) return false;
    const count = seen.count(name);
    return count > 0 && searchesOfSteps.every((step) => step.count(name) >= count);
  }

  function compareObjects(
    old: Dictionary,
    fresh: Dictionary,
    key: unknown,
    history: History | undefined,
  ): Change | undefined {
    const mayDescend = ancestors.size < MAX_MERGED_DEPTH && !ancestors.has(fresh);
    const oldRows = mayDescend ? rowsOf(old, types) : undefined;
    const freshRows = oldRows && rowsOf(fresh, types);
    if (!oldRows || oldRows.kind !== freshRows?.kind) return replacement(old, fresh);
    const identity = oldRows.kind === 'object' ? sharedIdentity(old, fresh, key, types) : {};
    if (!identity) return replacementOfUnequal(old, fresh);
    const versions = { old, fresh, oldRows, freshRows, key, history };
    if (wasReplaced(versions, types)) {
      for (const row of oldRows.values) if (isObject(row)) listChanges.removed.add(row);
      for (const row of freshRows.values) if (isObject(row)) listChanges.added.add(row);
      // Only several writes can replace a list and end with an equal one.
      return history ? replacement(old, fresh) : replacementOfUnequal(old, fresh);
    }

    ancestors.add(fresh);
    const change = compareRows(oldRows, freshRows, history, compare, types);
    ancestors.delete(fresh);
    if (!change) return undefined;
    Object.assign(change, identity);
    addSafeguards(change, versions, types);
    noteListChanges(change, versions, listChanges);
    return change;
  }

  function replacement(old: unknown, fresh: unknown): Change | undefined {
    return areEqual(old, fresh, types) ? undefined : replacementOfUnequal(old, fresh);
  }

  function replacementOfUnequal(old: unknown, fresh: unknown): Change {
    // Rows may have moved out of the old value, or into the new one.
    if (isObject(old)) listChanges.removed.add(old);
    if (isObject(fresh)) listChanges.added.add(fresh);
    return isNullish(fresh) ? [fresh] : [fresh, fingerprintOf(old, types)];
  }

  const change = compare(before, after, undefined, rootHistory);
  if (!change || Array.isArray(change)) return change;

  // The writes to a moved row are not known one by one, so nothing in it is taken for a fetch.
  const compareMoved = (old: unknown, fresh: unknown): Change | undefined =>
    compare(old, fresh, undefined, rootHistory && { steps: [] });
  const moves = movesBetween(seen, written, listChanges, compareMoved);
  addTrails(written, listChanges.lists, types);
  return moves.length > 0 ? { ...change, moves } : change;
}

function wasReplaced(versions: Versions, types: ValueTypes): boolean {
  const { oldRows, freshRows, key, history } = versions;
  if (!history) return isReplacedList(oldRows, freshRows, key, types);
  if (Array.isArray(history.earlier)) return true;
  // A row that has outlived all the writes spares a look at each of them.
  if (keepsAnyRow(oldRows, freshRows)) return false;
  return someStep(versions, types, (old, fresh) => isReplacedList(old, fresh, key, types));
}

function someStep(
  { old, fresh, history }: Versions,
  types: ValueTypes,
  test: (before: Rows, after: Rows) => boolean,
): boolean {
  return stepsOf(old, fresh, history).some((step) => {
    const [before, after] = step.map((value) => rowsOf(value, types));
    return !!before && before.kind === after?.kind && test(before, after);
  });
}

function addSafeguards(change: RowChanges, versions: Versions, types: ValueTypes): void {
  const { oldRows, freshRows, history } = versions;
  if (oldRows.kind === 'object') {
    const query = describeQuery(versions, freshRows.keys as string[], change, types);
    if (query) change.query = query;
  }
  const parent = changedParentField(change);
  if (parent && !hasCycleOfParents(freshRows, parent)) change.parent = parent;
  if (oldRows.kind !== 'array') return;
  if (isFilled(oldRows, freshRows) && someStep(versions, types, isFilled)) change.fills = true;
  const refetched = history ? undefined : refetchedKeys(oldRows, freshRows, change, types);
  if (refetched) change.refetched = refetched;

  // A removal in one write and an addition in the next say nothing about the list's length.
  const { length } = oldRows.values;
  if (freshRows.values.length !== length || wasResized(length, history)) return;
  change.fixed = true;
  const hasNewValues = !!(change.edit ?? change.cut);
  if (hasNewValues && isPair(oldRows, types) && isPair(freshRows, types)) {
    change.pair = describePair(oldRows.values, freshRows.values, types);
  }
}

function noteListChanges(
  change: RowChanges,
  { oldRows, fresh }: Versions,
  listChanges: ListChanges,
): void {
  // A number that leaves one series of a chart as it enters another has not moved.
  const mayMove = (row: unknown): boolean => isObject(row) || (!change.fixed && !oldRows.keys);
  for (const [index] of change.cut ?? []) {
    if (mayMove(oldRows.values[index])) listChanges.removed.add(oldRows.values[index]);
  }
  for (const [, ...rows] of change.put ?? []) {
    for (const row of rows) {
      if (!Array.isArray(row) && mayMove(row.v)) listChanges.added.add(row.v);
    }
  }
  const hasRows = !oldRows.keys || isObject(oldRows.values[0]);
  if (hasRows) listChanges.lists.push({ change, old: oldRows, container: fresh });
}
