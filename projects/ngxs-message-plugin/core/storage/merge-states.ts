import { applyChange } from '../merge/apply-change';
import { changeBetween } from '../merge/change-between';
import { ABSENT, sliceOf } from '../merge/slice-write';
import type { State } from '../protocol/endpoint';
import { isPlainObject } from '../values/kind';
import { areEqual, reuse } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';

/** How deep in a slice a default of `null` is looked for. It also ends a cycle. */
const MAX_LIST_DEPTH = 5;

/** A state with one value for each of these slices. `ABSENT` leaves a slice out. */
export function stateFrom(states: readonly State[], valueOf: (slice: string) => unknown): State {
  const names = new Set(states.flatMap((state) => Object.keys(state)));
  const entries = [...names].map((slice) => [slice, valueOf(slice)] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== ABSENT));
}

/** Two values that grew out of `base`, as one. Where both have changed one thing, `later` stands. */
export function mergeValues(
  base: unknown,
  earlier: unknown,
  later: unknown,
  types: ValueTypes,
): unknown {
  if (areEqual(base, later, types)) return earlier;
  if (areEqual(base, earlier, types)) return later;
  if (earlier === ABSENT || later === ABSENT) return ABSENT;
  const start = base === ABSENT ? sharedPart(later, earlier) : withEmptyLists(base, earlier, later);
  // The merge takes a list that keeps no row by reference for a fetch, and a decoded state keeps none.
  const change = changeBetween(start, reuse(start, later, types), types);
  return change ? applyChange(earlier, change, { types }) : earlier;
}

export function mergeStates(base: State, earlier: State, later: State, types: ValueTypes): State {
  return stateFrom([earlier, later], (slice) =>
    mergeValues(sliceOf(base, slice), sliceOf(earlier, slice), sliceOf(later, slice), types),
  );
}

/** Stands in for a base that nobody knows, so that the rows and keys of both values stay. */
function sharedPart(value: unknown, other: unknown): unknown {
  if (Array.isArray(value)) return [];
  if (!isPlainObject(value) || !isPlainObject(other)) return value;
  const keys = Object.keys(value).filter((key) => Object.hasOwn(other, key));
  return Object.fromEntries(keys.map((key) => [key, sharedPart(value[key], other[key])]));
}

/**
 * A list whose default is `null` began empty, so the rows of both sides stay. An object in the place of
 * `null` does not, since two such objects may be two users.
 */
function withEmptyLists(base: unknown, earlier: unknown, later: unknown, depth = 0): unknown {
  if (base === null || base === undefined) {
    return Array.isArray(earlier) && Array.isArray(later) ? [] : base;
  }
  if (base === later || depth === MAX_LIST_DEPTH) return base;
  if (!isPlainObject(base) || !isPlainObject(earlier) || !isPlainObject(later)) return base;
  const entries = Object.entries(base);
  return Object.fromEntries(
    entries.map(([key, value]) => [
      key,
      withEmptyLists(value, earlier[key], later[key], depth + 1),
    ]),
  );
}
