import { areEqual } from '../values/reuse';
import { applyChange, type MergeOptions } from './apply-change';
import type { Change } from './change';

type Slices = Readonly<Record<string, unknown>>;

/** In place of the value of a slice that a state does not have. */
export const ABSENT = Symbol();

/**
 * A change to one top-level slice, or `null` for its removal. `seed` holds what it was made to, if the
 * host was not known to have that slice.
 */
export type SliceWrite = [slice: string, change: Change | null, seed?: [unknown]];

/** What a child sends when it has changed shared slices itself. */
export interface Write {
  /** The writer's name, which everyone sees, and then its secret. */
  readonly by: string;
  /** Its place among that writer's writes. */
  readonly n: number;
  readonly slices: readonly SliceWrite[];
  /** Only in a wipe: the slices that the writer's state has kept. Every other is reset. */
  readonly kept?: readonly string[];
  /** The writer has changed the user, if only to log the same one in again. */
  readonly endsUser?: boolean;
  /** One of the `mirrorActions`, which ended in the writer's window with these effects. */
  readonly event?: unknown;
}

export function nameOfWriter(by: string): string {
  return by.split('.', 1)[0];
}

export function sliceOf(state: Slices, slice: string): unknown {
  return Object.hasOwn(state, slice) ? state[slice] : ABSENT;
}

export function resetWriteTo(slice: string, value: unknown): SliceWrite {
  return value === ABSENT ? [slice, null] : [slice, [value], [undefined]];
}

/** The slice was removed or put back to its defaults, and may have been written to since. */
export function isResetWrite([, change, seed]: SliceWrite): boolean {
  if (change === null) return true;
  const isReplacement = Array.isArray(change) && change.length === 1;
  return isReplacement && !!seed && seed[0] === undefined;
}

export interface SliceContext extends Omit<MergeOptions, 'isReset'> {
  /** The slice's declared defaults, or `ABSENT` where its class is not loaded. */
  readonly defaults: unknown;
  /** The host may have dropped the slice, so a seed must not bring back more than the defaults. */
  readonly mayBeDropped: boolean;
}

export function applySliceWrite(
  current: unknown,
  [slice, change, seed]: SliceWrite,
  { defaults, mayBeDropped, types, onConflict }: SliceContext,
): unknown {
  if (change === null) return ABSENT;
  if (current !== ABSENT) {
    const isReset = (): boolean => areEqual(current, defaults, types);
    return applyChange(current, change, { types, onConflict, isReset }, [slice]);
  }
  if (seed) {
    const isStale = mayBeDropped && defaults !== ABSENT && seed[0] !== undefined;
    return applyChange(isStale ? defaults : seed[0], change, { types, onConflict }, [slice]);
  }
  onConflict?.([slice], true);
  return ABSENT;
}
