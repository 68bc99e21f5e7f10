import { define, isPlainObject, mapSlices, type State } from '../../../core';
import type { Ngxs } from '../../ngxs';

/** Adds the fields that only the defaults have, through plain objects. What lacks none keeps its reference. */
export function withDefaults(state: State, defaults: State): State {
  return mapSlices(state, (value, slice) => filled(value, defaults[slice], new Set()));
}

/**
 * The defaults of a lazy state are known only once its class is loaded.
 * @param fieldsFor gives the fields that those slices are to have, from their defaults
 */
export function fillLazyStates(
  { state }: Ngxs,
  isShared: (slice: string) => boolean,
  fieldsFor: (defaults: State, current: State) => State,
): void {
  state.onDefaults((added) => {
    const shared = Object.entries(added).filter(([slice]) => isShared(slice));
    const next = withDefaults(state.current, fieldsFor(Object.fromEntries(shared), state.current));
    if (next !== state.current) state.set(next);
  });
}

function filled(value: unknown, defaults: unknown, ancestors: Set<unknown>): unknown {
  if (!isPlainObject(value) || !isPlainObject(defaults) || ancestors.has(defaults)) return value;
  const within = new Set(ancestors).add(defaults);
  let result = value;
  for (const [key, fallback] of Object.entries(defaults)) {
    const isStored = Object.hasOwn(value, key);
    const field = isStored ? filled(value[key], fallback, within) : fallback;
    if (isStored && Object.is(field, value[key])) continue;
    if (result === value) result = { ...value };
    define(result, key, field);
  }
  return result;
}
