import { indexesByKey } from './rows';

export const NEW = -1;

/** The part of two lists that differs: from `start`, up to but not including each end. */
export interface Span {
  readonly start: number;
  readonly oldEnd: number;
  readonly freshEnd: number;
}

export interface Pairing {
  /** Whether the rows at these indexes are the very same. */
  isSame(old: number, fresh: number): boolean;
  oldKey(at: number): unknown;
  freshKey(at: number): unknown;
  /** A row with a new key, where an old one has gone, is that row edited. */
  readonly byPlace: boolean;
}

export function spanOf(oldEnd: number, freshEnd: number, isSame: Pairing['isSame']): Span {
  let start = 0;
  while (start < oldEnd && start < freshEnd && isSame(start, start)) start++;
  while (oldEnd > start && freshEnd > start && isSame(oldEnd - 1, freshEnd - 1)) {
    [oldEnd, freshEnd] = [oldEnd - 1, freshEnd - 1];
  }
  return { start, oldEnd, freshEnd };
}

/** For each fresh row of the span, the index of the old one that it is, or `NEW`. And those left over. */
export function pairRows(
  { start, oldEnd, freshEnd }: Span,
  pairing: Pairing,
): [sources: number[], gone: Set<number>] {
  const sources: number[] = [];
  const gone = new Set<number>();
  for (let at = start; at < Math.max(oldEnd, freshEnd); at++) {
    const stays =
      oldEnd === freshEnd &&
      (pairing.isSame(at, at) || Object.is(pairing.oldKey(at), pairing.freshKey(at)));
    if (at < freshEnd) sources.push(stays ? at : NEW);
    if (at < oldEnd && !stays) gone.add(at);
  }
  if (gone.size === 0) return [sources, gone];

  const places = indexesByKey([...gone].reverse(), (at) => pairing.oldKey(at));
  const take = (guess: (offset: number) => number | undefined): void =>
    sources.forEach((source, offset) => {
      const at = source === NEW ? guess(offset) : undefined;
      if (gone.delete(at as number)) sources[offset] = at as number;
    });
  take((offset) => places.get(pairing.freshKey(start + offset))?.pop());
  if (pairing.byPlace) {
    take((offset) =>
      offset === 0 ? start : sources[offset - 1] === NEW ? undefined : sources[offset - 1] + 1,
    );
  }
  return [sources, gone];
}

/** Picks the most old rows that have kept their order. The others have moved. */
export function unmoved(sources: readonly number[]): (source: number) => boolean {
  let last = NEW;
  if (sources.every((source) => source === NEW || last < (last = source))) {
    return (source) => source !== NEW;
  }

  const tails: number[] = [];
  const previous = new Map<number, number | undefined>();
  for (const source of sources) {
    if (source === NEW) continue;
    let [low, high] = [0, tails.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (tails[middle] < source) low = middle + 1;
      else high = middle;
    }
    previous.set(source, tails[low - 1]);
    tails[low] = source;
  }
  const result = new Set<number>();
  for (let at = tails.at(-1); at !== undefined; at = previous.get(at)) result.add(at);
  return (source) => result.has(source);
}
