/*
 * Takes a stored state into a host's. Both have grown out of a `base`: the state that the host last read
 * or wrote, or the one that it started with.
 *
 *            base              mine              theirs             result
 *   todos    [a]               [a, b]            [a, c]             [a, c, b]   both changes stand
 *   theme    'light'           'light'           'dark'             'dark'
 *   session  { token: 't1' }   { token: 't2' }   { token: null }    { token: null }
 *                                                reset later        a later generation wins
 */

import { ABSENT, sliceOf } from '../merge/slice-write';
import type { State } from '../protocol/endpoint';
import { type Generations, NO_GENERATIONS, raise, type Reset } from '../protocol/generations';
import type { ValueTypes } from '../values/value-type';
import { mergeValues, stateFrom } from './merge-states';
import { ageOf, compareResets, joinGenerations } from './stored-generations';

export interface Side {
  readonly state: State;
  readonly generations: Generations;
}

export interface Reconciliation {
  readonly base: State;
  readonly mine: Side;
  /** It has no state if the record holds none that this build can read. Its logouts count all the same. */
  readonly theirs: Partial<Side> & Pick<Side, 'generations'>;
  /** The host has never loaded, so all that it has done comes after all that is stored. */
  readonly isFirstLoad: boolean;
  /** The host was away, so the stored changes come after its own. */
  readonly wasAway: boolean;
}

export interface ReconcileContext {
  readonly types: ValueTypes;
  readonly defaults: State;
  /** Children have been served, and are to go on undisturbed by a first load. */
  readonly hasServed: boolean;
  readonly now: number;
  endsUser(before: State, after: State): boolean;
}

export interface Reconciled extends Side {
  /** What the stored generations have put an end to in the host. */
  readonly ended: Reset;
}

const CHANGE_OF_USER: Reset = { slices: [], endsUser: true };

export function reconcile(sides: Reconciliation, context: ReconcileContext): Reconciled {
  const { base, mine, theirs, isFirstLoad, wasAway } = sides;
  const stored = theirs.state ?? base;
  const rival = isFirstLoad ? NO_GENERATIONS : theirs.generations;
  const isNews = !isFirstLoad || !context.hasServed;
  const generations = joinGenerations(mine.generations, theirs.generations, isNews);

  /** A slice that the other host never had, or that this build cannot read, starts from its defaults. */
  function afterTheirReset(slice: string): unknown {
    if (!theirs.state) return sliceOf(context.defaults, slice);
    const isKnown = Object.hasOwn(theirs.state, slice) || Object.hasOwn(base, slice);
    return sliceOf(isKnown ? theirs.state : context.defaults, slice);
  }

  const userOrder = ageOf(rival.user) - ageOf(mine.generations.user);
  const winner = userOrder === 0 ? winnerByUser(sides, context) : userOrder > 0 ? 'theirs' : 'mine';
  if (winner) {
    const raised =
      userOrder === 0 ? raise(generations, CHANGE_OF_USER, '', context.now) : generations;
    if (winner === 'mine') return { state: mine.state, generations: raised, ended: { slices: [] } };
    const state = stateFrom([mine.state, stored], afterTheirReset);
    return { state, generations: raised, ended: CHANGE_OF_USER };
  }

  const ended: string[] = [];
  const state = stateFrom([mine.state, stored], (slice) => {
    const order = compareResets(rival, mine.generations, slice);
    if (order > 0) ended.push(slice);
    if (order !== 0) return order > 0 ? afterTheirReset(slice) : sliceOf(mine.state, slice);
    const [own, other] = [sliceOf(mine.state, slice), sliceOf(stored, slice)];
    if (isFirstLoad && (own === ABSENT || other === ABSENT)) return own === ABSENT ? other : own;
    const [earlier, later] = wasAway ? [own, other] : [other, own];
    return mergeValues(sliceOf(base, slice), earlier, later, context.types);
  });
  return { state, generations, ended: { slices: ended } };
}

/**
 * Two users' data is never merged, also where no generation tells them apart: each side has logged a
 * user in from nobody, or a host of release 1.1 has saved.
 */
function winnerByUser(
  { base, mine, theirs, isFirstLoad, wasAway }: Reconciliation,
  context: ReconcileContext,
): 'mine' | 'theirs' | undefined {
  const stored = theirs.state;
  if (!stored || !context.endsUser(mine.state, stored)) return undefined;
  const isNewUser = context.endsUser(mine.state, base);
  if (!isNewUser) return isFirstLoad ? undefined : 'theirs';
  if (!context.endsUser(stored, mine.state)) return undefined;
  return wasAway ? 'theirs' : 'mine';
}
