import { fingerprintOf, idOf, NO_KEY } from '../values/row-key';

export const NEW = -1;

/** Items of the new list, from `to` on, that were neighbours in the old one or are all `NEW`. */
export interface Run {
  readonly from: number;
  readonly to: number;
  length: number;
  /** -1 where their order is reversed. */
  step: number;
}

/** Its size follows what has changed, and not the length of the lists. */
export interface Alignment {
  /** In the order of the new list. Each of their items is the same reference as before. */
  readonly runs: readonly Run[];
  /** The other indexes of the new list, which may need an entry in the delta. */
  readonly suspects: readonly number[];
  /** For each suspect, the index of its counterpart in the old list, or `NEW`. */
  readonly sources: readonly number[];
}

type List = readonly unknown[];

/** How many items in a row may be inserted or removed before the walk leaves it to the lookup. */
const LOOKAHEAD = 16;

/** A shorter one says less as a run than as a few moves. */
const LEAST_REVERSAL = 128;

/**
 * Pairs the items of two lists in linear time: by reference, then by `id`, then by content, then by
 * position. Any pairing gives a correct delta; a good one gives a small delta and keeps references.
 */
export function align(left: List, right: List): Alignment {
  const { runs, olds, suspects, guesses } = walk(left, right);
  if (haveSameIds(left, right, olds, suspects)) return { runs, suspects, sources: olds };

  const sources = new Array<number>(suspects.length).fill(NEW);
  const alignment = { runs, suspects, sources };
  let unused = olds;
  let open = suspects.map((_, at) => at);
  for (const keyOf of [itself, idOf, fingerprintOf]) {
    if (unused.length === 0 || open.length === 0) return alignment;
    [unused, open] = pairByKey(left, right, unused, open, keyOf, alignment);
  }

  // What stands where an unused item stood is most likely that item, edited.
  const anonymous = new Set(unused.filter((index) => idOf(left[index]) === NO_KEY));
  for (const at of open) {
    const source = guesses.get(at) ?? sources[at - 1] + 1;
    if (idOf(right[suspects[at]]) === NO_KEY && anonymous.delete(source)) sources[at] = source;
  }
  return alignment;
}

/** The whole new list as runs, each as long as it can be. */
export function stretchesOf({ runs, suspects, sources }: Alignment): Run[] {
  const stretches: Run[] = [];
  const add = (from: number, to: number, length: number, step: number): void => {
    const last = stretches.at(-1);
    const isNew = from === NEW;
    if (last && isNew === (last.from === NEW)) {
      const turn = last.length === 1 ? Math.sign(from - last.from) : last.step;
      if (isNew || (from === last.from + turn * last.length && (length === 1 || step === turn))) {
        last.length += length;
        last.step = turn;
        return;
      }
    }
    stretches.push({ from, to, length, step });
  };
  let at = 0;
  for (const { from, to, length, step } of runs) {
    for (; suspects[at] < to; at++) add(sources[at], suspects[at], 1, 1);
    add(from, to, length, step);
  }
  for (; at < suspects.length; at++) add(sources[at], suspects[at], 1, 1);
  return stretches;
}

/** The same pairs with every item a suspect, for the values that belong to aligned keys. */
export function withAllSuspect(alignment: Alignment): Alignment {
  const sources: number[] = [];
  for (const { from, length, step } of stretchesOf(alignment)) {
    for (let at = 0; at < length; at++) sources.push(from === NEW ? NEW : from + at * step);
  }
  return { runs: [], suspects: sources.map((_, index) => index), sources };
}

/** Pairs the references that have kept their order, which in most changes is nearly all. */
function walk(
  left: List,
  right: List,
): { runs: Run[]; olds: number[]; suspects: number[]; guesses: Map<number, number> } {
  const [runs, olds, suspects]: [Run[], number[], number[]] = [[], [], []];
  /** For the first suspect and each that follows a run: the old index that would come next. */
  const guesses = new Map([[0, 0]]);
  const shortest = Math.min(left.length, right.length);
  const tail = countSame(left, left.length - 1, -1, right, right.length - 1, -1, shortest);
  const [leftEnd, rightEnd] = [left.length - tail, right.length - tail];
  let from = 0;
  let to = 0;
  while (from < leftEnd && to < rightEnd) {
    const most = Math.min(leftEnd - from, rightEnd - to);
    const length = countSame(left, from, 1, right, to, 1, most);
    if (length > 0) {
      runs.push({ from, to, length, step: 1 });
      to += length;
      guesses.set(suspects.length, (from += length));
    } else if (
      from === to &&
      olds.length === 0 &&
      leftEnd === rightEnd &&
      countSame(left, leftEnd - 1, -1, right, to, 1, most) === Math.max(most, LEAST_REVERSAL)
    ) {
      runs.push({ from: leftEnd - 1, to, length: most, step: -1 });
      [from, to] = [leftEnd, rightEnd];
    } else if (leftEnd - from === rightEnd - to) {
      for (; from < leftEnd && !Object.is(left[from], right[to]); suspects.push(to++)) {
        olds.push(from++);
      }
    } else {
      // The side that has more items left is the one that gained or lost some here.
      const surplus = leftEnd - from - (rightEnd - to);
      const removed = distanceTo(right[to], left, from, surplus);
      const inserted = distanceTo(left[from], right, to, -surplus);
      if (!inserted) for (const end = from + (removed || 1); from < end;) olds.push(from++);
      if (!removed) for (const end = to + (inserted || 1); to < end;) suspects.push(to++);
    }
  }
  while (from < leftEnd) olds.push(from++);
  while (to < rightEnd) suspects.push(to++);
  if (tail > 0) runs.push({ from: leftEnd, to: rightEnd, length: tail, step: 1 });
  return { runs, olds, suspects, guesses };
}

/** The one loop that passes over a whole list. It is small, so that the engine optimizes it early. */
function countSame(
  left: List,
  from: number,
  leftStep: number,
  right: List,
  to: number,
  rightStep: number,
  most: number,
): number {
  let count = 0;
  // `===` would look into each object, in case it is `NaN`, and so take twice as long.
  for (; count < most && Object.is(left[from], right[to]); from += leftStep, to += rightStep) {
    count++;
  }
  return count;
}

/** 0, if the item is not close behind `start`. */
function distanceTo(item: unknown, list: List, start: number, most: number): number {
  for (let step = 1; step <= most && step <= LOOKAHEAD; step++) {
    if (Object.is(list[start + step], item)) return step;
  }
  return 0;
}

/** After edits or a refetch the same distinct ids come in the same order, and need no lookup. */
function haveSameIds(left: List, right: List, olds: number[], news: number[]): boolean {
  if (olds.length !== news.length) return false;
  let isRising = true;
  let last = -Infinity;
  for (let at = 0; at < olds.length; at++) {
    const id = idOf(left[olds[at]]);
    if (id === NO_KEY || id !== idOf(right[news[at]])) return false;
    isRising &&= typeof id === 'number' && id > last;
    last = id as number;
  }
  return isRising || new Set(olds.map((index) => idOf(left[index]))).size === olds.length;
}

/**
 * Pairs items with equal keys, the first with the first, and returns what is left of both.
 * @param open the places among the suspects that have no source yet
 */
function pairByKey(
  left: List,
  right: List,
  olds: number[],
  open: number[],
  keyOf: (item: unknown) => unknown,
  { suspects, sources }: { suspects: readonly number[]; sources: number[] },
): [olds: number[], open: number[]] {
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
  const rest = open.filter((place) => {
    const key = keyOf(right[suspects[place]]);
    const at = first.get(key) ?? NEW;
    if (at === NEW || taken[at]) return true;
    if (next[at] !== NEW) first.set(key, next[at]);
    sources[place] = olds[at];
    taken[at] = 1;
    return false;
  });
  return [olds.filter((_, at) => !taken[at]), rest];
}

function itself(item: unknown): unknown {
  return item;
}
