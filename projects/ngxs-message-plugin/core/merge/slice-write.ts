import { applyChange, type MergeOptions } from './apply-change';
import type { Change } from './change';

/** In place of the value of a slice that a state does not have. */
export const ABSENT = Symbol();

/**
 * A change to one top-level slice, or `null` for its removal. `seed` holds what it was made to, if the
 * host was not known to have that slice.
 */
export type SliceWrite = [slice: string, change: Change | null, seed?: [unknown]];

/** The fields of a `WRITE` action. */
export interface Write {
  /** The writer's name, which everyone sees, and then its secret. */
  readonly by: string;
  /** Its place among that writer's writes. */
  readonly n: number;
  readonly slices: readonly SliceWrite[];
  /** One of the `mirrorActions`, which ended in the writer's window with these effects. */
  readonly event?: unknown;
}

export function nameOfWriter(by: string): string {
  return by.split('.', 1)[0];
}

export function sliceOf(state: Readonly<Record<string, unknown>>, slice: string): unknown {
  return Object.hasOwn(state, slice) ? state[slice] : ABSENT;
}

/** @param dropped the defaults of a slice that the host has dropped: a seed must not bring back more */
export function applySliceWrite(
  current: unknown,
  [slice, change, seed]: SliceWrite,
  dropped: unknown,
  options: MergeOptions,
): unknown {
  if (change === null) return ABSENT;
  if (current !== ABSENT) return applyChange(current, change, options, [slice]);
  if (seed) {
    return applyChange(
      seed[0] === undefined || dropped === ABSENT ? seed[0] : dropped,
      change,
      options,
      [slice],
    );
  }
  options.onConflict?.([slice], true);
  return ABSENT;
}
