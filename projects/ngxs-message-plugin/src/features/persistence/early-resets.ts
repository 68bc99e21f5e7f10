import { areEqual, type State } from '../../../core';
import type { Ngxs } from '../../ngxs';

/**
 * A `store.reset` cannot wait for the stored state, yet a logout at start-up must not be undone by it.
 * The returned function gives what the resets so far leave of a stored state.
 */
export function watchEarlyResets({ state: store }: Ngxs): (stored: State) => State {
  let replaced: Set<string> | undefined = new Set();
  let isWiped = false;
  store.onReset((before, wanted) => {
    if (!replaced) return;
    const slices = Object.keys({ ...before, ...wanted });
    for (const slice of slices) if (!Object.is(before[slice], wanted[slice])) replaced.add(slice);
    isWiped ||= Object.keys(wanted).every((slice) =>
      areEqual(wanted[slice], store.defaults[slice]),
    );
  });
  return (stored) => {
    const kept = isWiped ? [] : Object.entries(stored).filter(([slice]) => !replaced?.has(slice));
    replaced = undefined;
    isWiped = false;
    return Object.fromEntries(kept);
  };
}
