import { isPlainObject } from '../values/kind';
import { areEqual, reuse } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import { applyChange, type MergeOptions } from './apply-change';
import type { Change } from './change';

type Slices = Readonly<Record<string, unknown>>;

/** The keys that lead to a field through plain objects. */
export type FieldPath = readonly string[];

/** In place of the value of a slice that a state does not have. */
export const ABSENT = Symbol();

/** What a write does to one top-level slice. */
export type SliceWrite = SliceEdit | SliceReset | SliceRemoval;

export interface SliceEdit {
  readonly kind: 'edit';
  readonly slice: string;
  readonly change: Change;
  /** What the change was made to, if the host was not known to have the slice. */
  readonly seed?: { readonly value: unknown };
  /** Where another window has changed the same value, that window's value stands. */
  readonly yields?: boolean;
}

/** The slice was put back to its defaults, and may have been written to since. */
export interface SliceReset {
  readonly kind: 'reset';
  readonly slice: string;
  readonly value: unknown;
  /** The fields that take the value, if the others are to stay. */
  readonly only?: readonly FieldPath[];
}

export interface SliceRemoval {
  readonly kind: 'removal';
  readonly slice: string;
}

export function sliceOf(state: Slices, slice: string): unknown {
  return Object.hasOwn(state, slice) ? state[slice] : ABSENT;
}

export function resetWriteTo(slice: string, value: unknown, only?: SliceReset['only']): SliceWrite {
  if (value === ABSENT) return { kind: 'removal', slice };
  return only ? { kind: 'reset', slice, value, only } : { kind: 'reset', slice, value };
}

export interface SliceContext extends Omit<MergeOptions, 'isReset' | 'yields'> {
  /** The slice's declared defaults, or `ABSENT` where its class is not loaded. */
  readonly defaults: unknown;
  /** The host may have dropped the slice, so a seed must not bring back more than the defaults. */
  readonly mayBeDropped: boolean;
}

export function applySliceWrite(
  current: unknown,
  write: SliceWrite,
  context: SliceContext,
): unknown {
  switch (write.kind) {
    case 'removal':
      return ABSENT;
    case 'reset':
      return applyReset(current, write, context.types);
    case 'edit':
      return current === ABSENT ? applyToSeed(write, context) : applyEdit(current, write, context);
  }
}

function applyReset(current: unknown, { value, only }: SliceReset, types: ValueTypes): unknown {
  if (!only) return applyChange(current === ABSENT ? undefined : current, [value], { types });
  const next = only.reduce((target, path) => withFieldOf(value, path, target), current);
  return reuse(current, next, types);
}

/** `target`, with the value that `source` has at the path. */
function withFieldOf(source: unknown, path: FieldPath, target: unknown): unknown {
  if (path.length === 0 || !isPlainObject(source) || !isPlainObject(target)) return source;
  const [key, ...rest] = path;
  if (!Object.hasOwn(source, key)) {
    return Object.fromEntries(Object.entries(target).filter(([other]) => other !== key));
  }
  return { ...target, [key]: withFieldOf(source[key], rest, sliceOf(target, key)) };
}

function applyEdit(current: unknown, edit: SliceEdit, context: SliceContext): unknown {
  const { slice, change, yields } = edit;
  const { defaults, types, onConflict } = context;
  const isReset = (): boolean => areEqual(current, defaults, types);
  return applyChange(current, change, { types, onConflict, isReset, yields }, [slice]);
}

function applyToSeed({ slice, change, seed }: SliceEdit, context: SliceContext): unknown {
  const { defaults, mayBeDropped, types, onConflict } = context;
  if (!seed) {
    onConflict?.([slice], true);
    return ABSENT;
  }
  const isStale = mayBeDropped && defaults !== ABSENT && seed.value !== undefined;
  return applyChange(isStale ? defaults : seed.value, change, { types, onConflict }, [slice]);
}
