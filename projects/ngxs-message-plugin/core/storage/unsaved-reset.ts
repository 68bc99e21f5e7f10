import { NO_GENERATIONS, type Reset } from '../protocol/generations';
import { areEqual } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { Side } from './reconcile';
import { ageOf, hasNewReset, isEndedSince } from './stored-generations';

/** A logout, or another reset, that the storage is not known to hold. */
export interface UnsavedReset {
  readonly reset: Reset;
  /** The latest generation that the storage holds. A host that has not loaded does not know it. */
  readonly seen?: number;
}

/** What another host has to reset in the stored state, if this host's next save never lands. */
export function unsavedResetOf(
  own: Side,
  stored: Side | undefined,
  types: ValueTypes,
): UnsavedReset | undefined {
  const before = stored?.generations ?? NO_GENERATIONS;
  const after = own.generations;
  if (!hasNewReset(after, before)) return undefined;

  const endsUser = ageOf(after.user) > ageOf(before.user);
  const known = [
    ...Object.keys({ ...stored?.state, ...own.state }),
    ...after.slices.map(([slice]) => slice),
  ];
  // A slice that the logout has left as it is stored, such as a theme, must stay.
  const isChanged = (slice: string): boolean =>
    !stored || !areEqual(stored.state[slice], own.state[slice], types);
  const slices = [...new Set(known)].filter(
    (slice) => isEndedSince(before, after, slice) && isChanged(slice),
  );
  // A host that has not loaded cannot name the stored slices of lazy states.
  const reachesOthers = !stored && (endsUser || !!after.others);
  const kept = reachesOthers ? known.filter((slice) => !slices.includes(slice)) : undefined;
  return { reset: { slices, kept, endsUser }, seen: stored?.generations.latest };
}
