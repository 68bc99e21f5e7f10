import type { Dictionary } from './kind';

type Slices = Readonly<Dictionary>;

/** The same keys in the same order, with the same references. */
export function sameSlices(a: Slices, b: Slices): boolean {
  const keys = Object.keys(a);
  const others = Object.keys(b);
  return (
    keys.length === others.length &&
    keys.every((key, index) => key === others[index] && Object.is(a[key], b[key]))
  );
}

/** `target`, with those of these slices that `source` has. It is copied only if that changes it. */
export function withSlicesOf(source: Slices, keys: Iterable<string>, target?: Slices): Slices {
  let result = target as Slices;
  for (const key of keys) {
    if (Object.hasOwn(source, key) && !Object.is(source[key], result?.[key])) {
      result = { ...result, [key]: source[key] };
    }
  }
  return result;
}

/** The state with each slice put through `map`. It is copied only if that changes it. */
export function mapSlices(state: Slices, map: (value: unknown, slice: string) => unknown): Slices {
  const entries = Object.entries(state).map(
    ([slice, value]) => [slice, map(value, slice)] as const,
  );
  const isSame = entries.every(([slice, value]) => Object.is(value, state[slice]));
  return isSame ? state : Object.fromEntries(entries);
}
