import {
  ABSENT,
  applySliceWrite,
  fieldsResetBy,
  type GenerationTracker,
  hasEndedSince,
  isNames,
  isObject,
  isPaths,
  type Progress,
  type Reset,
  resetsSlice,
  resetWriteTo,
  sliceOf,
  type State,
} from '../../../core';
import type { NotedLogout } from './logout-note';

/** The store that a note is found by. */
export interface Finder {
  readonly state: State;
  readonly defaults: State;
  readonly progress: Progress;
  readonly generations: GenerationTracker;
  isShared(slice: string): boolean;
}

export function asNotedLogout(note: unknown): NotedLogout | undefined {
  if (!isObject(note)) return undefined;
  const { slices, kept, only, window = '', seen, until, madeAt } = note;
  const areNames = !!slices && isNames(slices) && isNames(kept) && isPaths(only);
  const areTimes = [seen, until, madeAt].every((time) => Number.isSafeInteger(time ?? 0));
  return areNames && areTimes && typeof window === 'string'
    ? (note as unknown as NotedLogout)
    : undefined;
}

/** Begins the generations of a noted logout, and returns the state after it. Returns nothing if the logout is over. */
export function carryOut(
  note: NotedLogout,
  finder: Finder,
): { state: State; reset: Reset } | undefined {
  const { state: before, defaults, generations } = finder;
  const slices = slicesLeftToReset(note, finder);
  if (slices.length === 0) return undefined;

  const entries = Object.entries({ ...before, ...Object.fromEntries(slices.map(afterReset)) });
  const state = Object.fromEntries(entries.filter(([, value]) => value !== ABSENT));
  const { endsUser, madeAt } = note;
  const reset = generations.withUserChange({ slices, endsUser, madeAt }, before, state);
  generations.raise(reset, note.window);
  return { state, reset };

  function afterReset(slice: string): [string, unknown] {
    const context = { defaults: sliceOf(defaults, slice), mayBeDropped: true };
    const write = resetWriteTo(slice, context.defaults, fieldsResetBy(note, slice));
    return [slice, applySliceWrite(sliceOf(before, slice), write, context)];
  }
}

/** The logout may have arrived, and after any later logout or login a slice may hold the next user's data. */
function slicesLeftToReset(note: NotedLogout, finder: Finder): string[] {
  const { slices, kept, writer = '', number = 1, window = '', seen, until } = note;
  const { state, progress, generations } = finder;
  const hasArrived = (progress.get(writer) ?? 0) >= number;
  // A window that has ended a user knew of that user's login.
  const isForGuest = !note.endsUser && generations.isLoginUnseen({ window, seen, until }, state);
  if (hasArrived || isForGuest) return [];
  return [...new Set([...slices, ...Object.keys(state)])]
    .filter((slice) => resetsSlice({ slices, kept }, slice) && finder.isShared(slice))
    .filter((slice) => !hasEndedSince(generations.current, note, slice));
}
