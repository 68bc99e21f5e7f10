import { MAX_DEPTH } from '../limits';
import { type Collection, containerOf } from './collections';
import { leavesAreEqual, sharedKind } from './equality';
import { isObject } from './kind';
import { fingerprintOf, idOf, NO_KEY } from './row-key';
import type { ValueTypes } from './value-type';

/** The comparison of one pair of containers. It has no result while it is under way. */
interface Visit {
  result?: unknown;
  isInCycle?: boolean;
}

interface Parts {
  readonly whole: object;
  /** A list has none. */
  readonly keys: readonly unknown[];
  readonly values: readonly unknown[];
}

/**
 * Returns a value that equals `fresh`, and is made of the objects of `old` wherever those are equal.
 * So the result is `old` itself exactly when the two are equal. Neither is mutated.
 */
export function reuse<T>(old: unknown, fresh: T, types?: ValueTypes, cyclesAreUnchanged = true): T {
  const visits = new Map<object, Map<object, Visit>>();
  let hasChangedCycle = false;

  function visit(left: unknown, right: unknown, depth: number): unknown {
    if (left === right || !isObject(left) || !isObject(right) || depth > MAX_DEPTH) return right;
    try {
      return compare(left, right, depth);
    } catch {
      // The old value has gone bad, as a buffer does that is transferred to a worker.
      return right;
    }
  }

  function compare(left: object, right: object, depth: number): unknown {
    const kind = sharedKind(left, right, types);
    const container = containerOf(kind);
    if (!container) return leavesAreEqual(kind, left, right, types) ? left : right;

    const earlier = visits.get(right)?.get(left);
    if (earlier?.result) return earlier.result;
    if (earlier) {
      earlier.isInCycle = true;
      return cyclesAreUnchanged ? left : right;
    }
    const [before, after] = [partsOf(container, left), partsOf(container, right)];
    // Most rows of a table end here, and need no record of the visit.
    if (areSame(after.values, before.values) && areSame(after.keys, before.keys)) return left;
    const own: Visit = {};
    visits.set(right, (visits.get(right) ?? new Map<object, Visit>()).set(left, own));
    own.result = rebuild(container, before, after, (a, b) => visit(a, b, depth + 1));
    hasChangedCycle ||= !!own.isInCycle && own.result !== left;
    return own.result;
  }

  const result = visit(old, fresh, 0) as T;
  return hasChangedCycle && cyclesAreUnchanged ? reuse(old, fresh, types, false) : result;
}

export function areEqual(a: unknown, b: unknown, types?: ValueTypes): boolean {
  return Object.is(reuse(a, b, types), a);
}

function partsOf(container: Collection, whole: object): Parts {
  const keys = container === containerOf('array') ? [] : container.keys(whole);
  return { whole, keys, values: container.values(whole) };
}

function rebuild(
  container: Collection,
  { whole: left, keys: oldKeys, values: oldValues }: Parts,
  { whole: right, keys: freshKeys, values: freshValues }: Parts,
  visit: (left: unknown, right: unknown) => unknown,
): object {
  const isList = container === containerOf('array');
  const sources = isList ? pair(oldValues, freshValues) : pair(oldKeys, freshKeys);
  const keys = freshKeys.map((key, at) => visit(oldKeys[sources[at]], key));
  const values = freshValues.map((value, at) =>
    value === oldValues[sources[at]] ? value : visit(oldValues[sources[at]], value),
  );

  if (areSame(keys, oldKeys) && areSame(values, oldValues)) return left;
  if (areSame(keys, freshKeys) && areSame(values, freshValues)) return right;
  if (isList) return values;
  const result = container.create(right);
  keys.forEach((key, at) => container.put(result, key, values[at]));
  return result;
}

/** For each fresh item, the index of the old one that it most likely is, or -1. */
export function pair(old: readonly unknown[], fresh: readonly unknown[]): number[] {
  // Most items are the very same, as far from the start or from the end as they were.
  const shift = old.length - fresh.length;
  const isUsed = new Uint8Array(old.length);
  const rest: number[] = [];
  const sources = fresh.map((item, at) => {
    const source = item === old[at] ? at : item === old[at + shift] ? at + shift : -1;
    if (source < 0) rest.push(at);
    else isUsed[source] = 1;
    return source;
  });
  if (rest.length === 0) return sources;

  const places = new Map<unknown, number[]>();
  for (let at = old.length - 1; at >= 0; at--) {
    if (isUsed[at]) continue;
    const key = keyOf(old[at]);
    if (!places.get(key)?.push(at)) places.set(key, [at]);
  }
  const take = (at: number, source = -1): void => {
    if (sources[at] < 0 && isUsed[source] === 0) isUsed[(sources[at] = source)] = 1;
  };
  for (const at of rest) take(at, places.get(keyOf(fresh[at]))?.pop());
  // What stands where an unused item stood is most likely that item, edited.
  for (const at of rest) take(at, (sources[at - 1] ?? -1) + 1);
  return sources;
}

function keyOf(item: unknown): unknown {
  if (!isObject(item)) return item;
  return idOf(item) === NO_KEY ? fingerprintOf(item) : idOf(item);
}

function areSame(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, at) => Object.is(item, b[at]));
}
