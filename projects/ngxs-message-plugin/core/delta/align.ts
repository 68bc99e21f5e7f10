import { isObject } from '../values/kind';

/** For each index of the new list, the index of its counterpart in the old one, or `NEW`. */
export type Sources = Int32Array;
export const NEW = -1;

const NO_KEY = Symbol();
const FINGERPRINT_VALUES = 32;

/**
 * Pairs the items of two lists in linear time: by reference, then by `id`, then by content, then by
 * position. Any pairing gives a correct delta; a good one gives a small delta and keeps references.
 */
export function align(left: readonly unknown[], right: readonly unknown[]): Sources {
  const sources = new Int32Array(right.length).fill(NEW);
  let start = 0;
  let leftEnd = left.length;
  let rightEnd = right.length;
  while (start < leftEnd && start < rightEnd && Object.is(left[start], right[start])) {
    sources[start] = start++;
  }
  while (start < leftEnd && start < rightEnd && Object.is(left[leftEnd - 1], right[rightEnd - 1])) {
    sources[--rightEnd] = --leftEnd;
  }

  // The indexes on each side that have no partner yet, in ascending order.
  let unusedLeft: number[] = [];
  let unusedRight: number[] = [];
  for (let index = start; index < leftEnd || index < rightEnd; index++) {
    if (leftEnd === rightEnd && Object.is(left[index], right[index])) {
      sources[index] = index;
      continue;
    }
    if (index < leftEnd) unusedLeft.push(index);
    if (index < rightEnd) unusedRight.push(index);
  }

  for (const keyOf of [itself, idOf, fingerprintOf]) {
    if (unusedLeft.length === 0 || unusedRight.length === 0) return sources;
    const candidates = groupByKey(left, unusedLeft, keyOf);
    const taken = new Uint8Array(left.length);
    unusedRight = unusedRight.filter((index) => {
      const source = candidates.get(keyOf(right[index]))?.pop();
      if (source === undefined) return true;
      sources[index] = source;
      taken[source] = 1;
      return false;
    });
    unusedLeft = unusedLeft.filter((index) => !taken[index]);
  }

  // What stands where an unused item stood is most likely that item, edited.
  const anonymous = new Set(unusedLeft.filter((index) => idOf(left[index]) === NO_KEY));
  for (const index of unusedRight) {
    const source = index === 0 ? 0 : sources[index - 1] + 1;
    if (idOf(right[index]) === NO_KEY && anonymous.delete(source)) sources[index] = source;
  }
  return sources;
}

/** Each group is in descending order, so that `pop` takes equal items from first to last. */
function groupByKey(
  items: readonly unknown[],
  indexes: readonly number[],
  keyOf: (item: unknown) => unknown,
): Map<unknown, number[]> {
  const groups = new Map<unknown, number[]>();
  for (let at = indexes.length - 1; at >= 0; at--) {
    const key = keyOf(items[indexes[at]]);
    if (key === NO_KEY) continue;
    const group = groups.get(key);
    if (group) group.push(indexes[at]);
    else groups.set(key, [indexes[at]]);
  }
  return groups;
}

function itself(item: unknown): unknown {
  return item;
}

function idOf(item: unknown): unknown {
  const id = isObject(item) ? item['id'] : undefined;
  return id === undefined || typeof id === 'object' ? NO_KEY : id;
}

/** The first few values of a row with no `id`: enough to find it again after a refetch. */
function fingerprintOf(item: unknown): unknown {
  if (!isObject(item) || idOf(item) !== NO_KEY) return NO_KEY;
  const values: unknown[] = [item];
  let text = '';
  for (const value of values) {
    if (!isObject(value)) text += `${String(value)},`;
    else if (value instanceof Date) text += `${value.getTime()},`;
    else if (values.length < FINGERPRINT_VALUES && !ArrayBuffer.isView(value)) {
      const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
      values.push(...children.slice(0, FINGERPRINT_VALUES));
    }
  }
  return text;
}
