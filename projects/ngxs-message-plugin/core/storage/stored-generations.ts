/* Compares a host's generations with those of a record, which another host may have raised. */

import {
  type Generation,
  generationOf,
  type Generations,
  NO_GENERATIONS,
} from '../protocol/generations';

/** When a generation began, in whichever host that was. */
export function ageOf(generation?: Generation): number {
  return generation?.began ?? generation?.number ?? 0;
}

/** Above 0 if `a` has reset the slice later than `b`, and below 0 if earlier. */
export function compareResets(a: Generations, b: Generations, slice: string): number {
  return ageOf(generationOf(a, slice)) - ageOf(generationOf(b, slice));
}

/** Whether `a` has a change of user or a wipe that `b` lacks. */
export function endsAllOf(a: Generations, b = NO_GENERATIONS): boolean {
  return ageOf(a.user) > ageOf(b.user) || ageOf(a.others) > ageOf(b.others);
}

/** The slices that `a` has reset by name, and `b` has not. */
export function slicesEndedBy(a: Generations, b = NO_GENERATIONS): string[] {
  return a.slices.map(([slice]) => slice).filter((slice) => compareResets(a, b, slice) > 0);
}

/** Whether `a` has any reset or change of user that `b` lacks. */
export function hasNewReset(a: Generations, b = NO_GENERATIONS): boolean {
  return endsAllOf(a, b) || slicesEndedBy(a, b).length > 0;
}

/** Whether a reset or a change of user has ended a slice between two sets of generations. */
export function isEndedSince(before: Generations, after: Generations, slice: string): boolean {
  return ageOf(after.user) > ageOf(before.user) || compareResets(after, before, slice) > 0;
}

/** The same generations, with the numbers that they began with. */
export function toStored(generations: Generations): Generations | undefined {
  const original = (one: Generation): Generation => ({
    number: ageOf(one),
    by: one.by,
    madeAt: one.madeAt,
  });
  const { latest, slices, others, user, login } = generations;
  if (latest === 0) return undefined;
  return {
    latest,
    slices: slices.map(([slice, generation]) => [slice, original(generation)]),
    others: others && original(others),
    user: user && original(user),
    login: login && original(login),
  };
}

/**
 * The later of each generation. A child notices only a number above the highest that it has seen, so
 * one that comes from the storage may need a new number.
 * @param isNews children are to drop what they wrote before such a generation
 */
export function joinGenerations(
  mine: Generations,
  theirs: Generations,
  isNews: boolean,
): Generations {
  if (!hasNewReset(theirs, mine) && ageOf(theirs.login) <= ageOf(mine.login)) return mine;
  const later = (own: Generation, other: Generation): Generation => {
    if (ageOf(other) <= ageOf(own)) return own;
    const number = isNews ? Math.max(other.number, mine.latest + 1) : 0;
    return { ...other, number, began: ageOf(other) };
  };
  const laterOptional = (own?: Generation, other?: Generation): Generation | undefined =>
    other ? later(own ?? { number: 0, by: '' }, other) : own;

  const names = new Set([...mine.slices, ...theirs.slices].map(([slice]) => slice));
  return {
    latest: Math.max(mine.latest + 1, theirs.latest),
    slices: [...names].map((slice) => [
      slice,
      later(generationOf(mine, slice), generationOf(theirs, slice)),
    ]),
    others: laterOptional(mine.others, theirs.others),
    user: laterOptional(mine.user, theirs.user),
    login: laterOptional(mine.login, theirs.login),
  };
}
