/*
 * Judges each numbered write by the final state and by the diary of its window.
 *
 *   The write            May be in the state
 *   was shown            once, or not at all if its window was told
 *   was then flushed     once
 *   was never shown      once or not at all, but not at all if it failed and could not have run
 */

import type { Happening } from './diary';

export interface FinalState {
  marks: string[];
  /** Has a mark once for each time that it was applied. */
  collected: string[];
  counts: Record<string, number>;
}

export interface Verdict {
  writes: number;
  shown: number;
  flushed: number;
  /** Shown and then lost, with a report or a failed flush. */
  told: string[];
  /** Forwarded actions whose dispatch failed. */
  failed: string[];
  faults: Record<'lostInSilence' | 'lostThoughFlushed' | 'doubled' | 'ranThoughRefused', string[]>;
}

export const NO_FAULTS: Verdict['faults'] = {
  lostInSilence: [],
  lostThoughFlushed: [],
  doubled: [],
  ranThoughRefused: [],
};

export function timesOf(ids: string[]) {
  const times = new Map<string, number>();
  for (const id of ids) times.set(id, (times.get(id) ?? 0) + 1);
  return times;
}

export function judge(diaries: Happening[][], { collected, counts }: FinalState): Verdict {
  const times = new Map([...timesOf(collected), ...Object.entries(counts)]);
  const faults = structuredClone(NO_FAULTS);
  const verdict: Verdict = { writes: 0, shown: 0, flushed: 0, told: [], failed: [], faults };
  faults.doubled = [...times].filter(([, count]) => count > 1).map(([id]) => id);

  for (const life of diaries.flatMap(livesIn)) {
    for (const [place, happening] of life.entries()) {
      if (happening.kind === 'dispatched') verdict.writes++;
      if (happening.kind === 'failed') {
        verdict.failed.push(happening.id);
        const isRefused = happening.mayHaveRun === false;
        if (isRefused && times.has(happening.id)) faults.ranThoughRefused.push(happening.id);
      }
      if (happening.kind !== 'shown') continue;
      const later = life.slice(place);
      const isFlushed = isVouchedFor(later);
      verdict.shown++;
      if (isFlushed) verdict.flushed++;
      if (times.has(happening.id)) continue;
      if (isFlushed) faults.lostThoughFlushed.push(happening.id);
      else (isToldOfLoss(later) ? verdict.told : faults.lostInSilence).push(happening.id);
    }
  }
  return verdict;
}

export function summaryOf({ faults, told, failed, ...totals }: Verdict) {
  const lists = Object.entries({ told, failed, ...faults });
  return { ...totals, ...Object.fromEntries(lists.map(([name, ids]) => [name, ids.length])) };
}

/** A page knows nothing of the writes before its reload, so neither its flushes nor its reports speak of them. */
function livesIn(diary: Happening[]) {
  const starts = [...diary.keys()].filter((place) => diary[place].kind === 'loaded');
  return starts.map((start, index) => diary.slice(start, starts[index + 1]));
}

/** A loss fails one flush, and the flush after that one may resolve. */
function isVouchedFor(later: Happening[]) {
  const begun = new Set<number>();
  for (const happening of later) {
    if (happening.kind === 'flushing') begun.add(happening.flush);
    if (happening.kind === 'flushed' && begun.has(happening.flush)) return true;
    if (happening.kind === 'flush failed' && happening.code === 'host-lost') return false;
  }
  return false;
}

function isToldOfLoss(later: Happening[]) {
  return later.some(
    (one) => one.kind === 'flush failed' || (one.kind === 'error' && one.code === 'host-lost'),
  );
}
