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
import {
  endsAnything,
  type Generations,
  NO_GENERATIONS,
  NO_RESET,
  raise,
  type Reset,
} from '../protocol/generations';
import type { ValueTypes } from '../values/value-type';
import { mergeValues, stateFrom } from './merge-states';
import { ageOf, compareResets, joinGenerations } from './stored-generations';

export interface Side {
  readonly state: State;
  readonly generations: Generations;
}

export interface StoredSide {
  /** There is none if the record holds none that this build can read. Its logouts count all the same. */
  readonly state?: State;
  readonly generations: Generations;
  /** Each slice that was removed has a new generation, so one that is merely absent was never shared. */
  readonly notesRemovals: boolean;
}

export interface Reconciliation {
  readonly base: State;
  readonly mine: Side;
  readonly theirs: StoredSide;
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
  const { base, mine, theirs, isFirstLoad } = sides;
  const states = [mine.state, theirs.state ?? base];
  const rival = isFirstLoad ? NO_GENERATIONS : theirs.generations;
  const generations = generationsAfter(sides, context);

  const keepMine = (next: Generations): Reconciled => ({
    state: mine.state,
    generations: next,
    ended: NO_RESET,
  });
  const takeTheirs = (next: Generations): Reconciled => ({
    state: stateFrom(states, (slice) => afterTheirReset(slice, sides, context)),
    generations: next,
    ended: CHANGE_OF_USER,
  });

  const userOrder = ageOf(rival.user) - ageOf(mine.generations.user);
  if (userOrder > 0) return takeTheirs(generations);
  if (userOrder < 0) return keepMine(generations);

  const winner = winnerByUser(sides, context);
  if (winner === 'mine') return keepMine(raise(generations, CHANGE_OF_USER, '', context.now));
  // A slow read may give an old record. Its user gets the lowest free number, and so beats no later logout.
  if (winner === 'theirs') return takeTheirs(raise(generations, CHANGE_OF_USER, '', 0));

  const ended: string[] = [];
  const state = stateFrom(states, (slice) => {
    const order = compareResets(rival, mine.generations, slice);
    if (order < 0) return sliceOf(mine.state, slice);
    if (order === 0) return mergeSlice(slice, sides, context.types);
    ended.push(slice);
    return afterTheirReset(slice, sides, context);
  });
  return { state, generations, ended: { slices: ended } };
}

function generationsAfter(
  { mine, theirs, isFirstLoad }: Reconciliation,
  { hasServed, now }: ReconcileContext,
): Generations {
  const own = mine.generations;
  // A child that returns after a restart must hear of the stored logouts. One that was served the defaults must not.
  const isNews = !isFirstLoad || !hasServed;
  const joined = joinGenerations(own, theirs.generations, isNews);
  if (!isFirstLoad || joined === own) return joined;

  // A logout from before the first load beats the stored ones, so other hosts must find it the later too.
  const resetSlices = Object.keys({ ...mine.state, ...theirs.state }).filter(
    (slice) => compareResets(own, NO_GENERATIONS, slice) > 0,
  );
  const overtaken: Reset = {
    slices: resetSlices.filter((slice) => compareResets(joined, own, slice) > 0),
    endsUser: !!own.user && ageOf(joined.user) > ageOf(own.user),
  };
  return endsAnything(overtaken) ? raise(joined, overtaken, '', now) : joined;
}

/** A slice that the other host never had, or that this build cannot read, starts from its defaults. */
function afterTheirReset(
  slice: string,
  { base, mine, theirs }: Reconciliation,
  { defaults }: ReconcileContext,
): unknown {
  if (!theirs.state) return sliceOf(defaults, slice);
  if (Object.hasOwn(theirs.state, slice)) return theirs.state[slice];
  const isReset = compareResets(theirs.generations, mine.generations, slice) > 0;
  return isReset && Object.hasOwn(base, slice) ? ABSENT : sliceOf(defaults, slice);
}

/** For a slice that has the same generation on both sides. */
function mergeSlice(slice: string, sides: Reconciliation, types: ValueTypes): unknown {
  const { base, mine, theirs, isFirstLoad, wasAway } = sides;
  const own = sliceOf(mine.state, slice);
  const other = sliceOf(theirs.state ?? base, slice);
  if (other === ABSENT && (isFirstLoad || theirs.notesRemovals)) return own;
  if (own === ABSENT && isFirstLoad) return other;
  const [earlier, later] = wasAway ? [own, other] : [other, own];
  return mergeValues(sliceOf(base, slice), earlier, later, types);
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
