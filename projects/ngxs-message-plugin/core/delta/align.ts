import { fingerprintOf, idOf, NO_KEY } from '../values/row-key';

/** For each index of the new list, the index of its counterpart in the old one, or `NEW`. */
export type Sources = number[];

export interface Alignment {
  readonly sources: Sources;
  /** The indexes that may need an entry in the delta. The others hold the same reference as before. */
  readonly suspects: readonly number[];
}

export const NEW = -1;

/** How many items in a row may be inserted or removed before the walk leaves it to the lookup. */
const LOOKAHEAD = 16;

/** The indexes on each side that have no partner yet, in ascending order. */
type Unpaired = [left: number[], right: number[]];

/**
 * Pairs the items of two lists in linear time: by reference, then by `id`, then by content, then by
 * position. Any pairing gives a correct delta; a good one gives a small delta and keeps references.
 */
export function align(left: readonly unknown[], right: readonly unknown[]): Alignment {
  const sources = new Array<number>(right.length).fill(NEW);
  let unpaired = walk(left, right, sources);
  const alignment = { sources, suspects: unpaired[1] };
  if (haveSameIds(left, right, unpaired)) {
    unpaired[1].forEach((index, at) => (sources[index] = unpaired[0][at]));
    return alignment;
  }
  for (const keyOf of [itself, idOf, fingerprintOf]) {
    if (unpaired[0].length === 0 || unpaired[1].length === 0) return alignment;
    unpaired = pairByKey(left, right, unpaired, keyOf, sources);
  }

  // What stands where an unused item stood is most likely that item, edited.
  const anonymous = new Set(unpaired[0].filter((index) => idOf(left[index]) === NO_KEY));
  for (const index of unpaired[1]) {
    const source = index === 0 ? 0 : sources[index - 1] + 1;
    if (idOf(right[index]) === NO_KEY && anonymous.delete(source)) sources[index] = source;
  }
  return alignment;
}

/** Pairs the references that have kept their order, which in most changes is nearly all. */
function walk(left: readonly unknown[], right: readonly unknown[], sources: Sources): Unpaired {
  const unpaired: Unpaired = [[], []];
  let from = 0;
  let to = 0;
  let leftEnd = left.length;
  let rightEnd = right.length;
  while (leftEnd > 0 && rightEnd > 0 && Object.is(left[leftEnd - 1], right[rightEnd - 1])) {
    sources[--rightEnd] = --leftEnd;
  }
  while (from < leftEnd && to < rightEnd) {
    if (Object.is(left[from], right[to])) {
      sources[to++] = from++;
      continue;
    }
    // The side that has more items left is the one that gained or lost some here.
    const surplus = leftEnd - from - (rightEnd - to);
    const removed = distanceTo(right[to], left, from, surplus);
    const inserted = distanceTo(left[from], right, to, -surplus);
    if (!inserted) for (const end = from + (removed || 1); from < end;) unpaired[0].push(from++);
    if (!removed) for (const end = to + (inserted || 1); to < end;) unpaired[1].push(to++);
  }
  while (from < leftEnd) unpaired[0].push(from++);
  while (to < rightEnd) unpaired[1].push(to++);
  return unpaired;
}

/** 0, if the item is not close behind `start`. */
function distanceTo(item: unknown, list: readonly unknown[], start: number, most: number): number {
  for (let step = 1; step <= most && step <= LOOKAHEAD; step++) {
    if (Object.is(list[start + step], item)) return step;
  }
  return 0;
}

/** After edits or a refetch the same distinct ids come in the same order, and need no lookup. */
function haveSameIds(
  left: readonly unknown[],
  right: readonly unknown[],
  [olds, news]: Unpaired,
): boolean {
  const ids = new Set<unknown>([NO_KEY]);
  return (
    olds.length === news.length &&
    olds.every((index, at) => {
      const id = idOf(left[index]);
      return id === idOf(right[news[at]]) && ids.size < ids.add(id).size;
    })
  );
}

/** Pairs items with equal keys, the first with the first. */
function pairByKey(
  left: readonly unknown[],
  right: readonly unknown[],
  [olds, news]: Unpaired,
  keyOf: (item: unknown) => unknown,
  sources: Sources,
): Unpaired {
  // Each key leads to its first place in `olds`, and each place to the next with that key.
  const first = new Map<unknown, number>();
  const next = new Int32Array(olds.length);
  for (let at = olds.length - 1; at >= 0; at--) {
    const key = keyOf(left[olds[at]]);
    if (key === NO_KEY) continue;
    next[at] = first.get(key) ?? NEW;
    first.set(key, at);
  }
  const taken = new Uint8Array(olds.length);
  const rest = news.filter((index) => {
    const key = keyOf(right[index]);
    const at = first.get(key) ?? NEW;
    if (at === NEW || taken[at]) return true;
    if (next[at] !== NEW) first.set(key, next[at]);
    sources[index] = olds[at];
    taken[at] = 1;
    return false;
  });
  return [olds.filter((_, at) => !taken[at]), rest];
}

function itself(item: unknown): unknown {
  return item;
}
