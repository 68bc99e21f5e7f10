/*
 * A slice's life from one reset to the next is a generation. A request says which generations its window
 * had seen, so one that was made before a logout can be told from one that was made after it.
 *
 *   1. Tabs A and B have seen the generations up to 100. B adds a row to the cart, stamped `seen: 100`.
 *   2. A's logout reaches the host first. The host starts the cart's generation 250, `by` A.
 *   3. B's write arrives. B has not seen 250, so the row is dropped.
 *   4. A's login arrives, also stamped `seen: 100`. It stands, as A made that generation itself.
 *
 * All generations take their numbers from one series, which follows the time of day. So a single number
 * says what a window has seen, and two hosts that never met can tell whose logout was the later. A window
 * that logs out before it has seen any generation gives the time of day in place of that number.
 */

import { MAX_BATCH } from '../limits';
import type { FieldPath } from '../merge/slice-write';

export interface Generation {
  readonly number: number;
  /** The name of the window whose change began it. */
  readonly by: string;
  /** Of one that came from the storage: the number that it has there. */
  readonly began?: number;
  /** When its change was made, if the change had to wait for a host. */
  readonly madeAt?: number;
}

export interface Generations {
  /** The highest number so far. */
  readonly latest: number;
  readonly slices: readonly (readonly [slice: string, generation: Generation])[];
  /** Of each slice that is not listed. A wipe reaches lazy states that no host has heard of. */
  readonly others?: Generation;
  /** Began when the user last changed, and counts for every slice. */
  readonly user?: Generation;
  /** Began when a guest last logged in. It ends no slice, but an earlier logout does not end that user. */
  readonly login?: Generation;
}

/** Stands for a user, and is the same in every window. `null` is nobody. */
export type User = string | null;

/** What a child knew when it made a request. */
export interface Stamp {
  readonly window: string;
  /** The `latest` of the generations that it had. Before its first state from a host it had none. */
  readonly seen?: number;
  /** A time of day. What was made until then counts as seen too. */
  readonly until?: number;
  /** After a login or logout of its own that is not confirmed: the users that it expects the host to have. */
  readonly users?: readonly User[];
}

/** What one change of the state puts an end to. */
export interface Reset {
  /** The slices that it removes, or puts back to their defaults. */
  readonly slices: readonly string[];
  /** Only in a wipe, which resets every slice but these, also those that its window does not know. */
  readonly kept?: readonly string[];
  /** It changes the user to another, or to none. */
  readonly endsUser?: boolean;
  /** It changes the user from none to one. */
  readonly logsIn?: boolean;
  /** If it resets only parts of those slices: the path of each part, from the slice's name on. */
  readonly only?: readonly FieldPath[];
  /** The time of day at which it was made, if that is not now. */
  readonly madeAt?: number;
}

export const NO_GENERATIONS: Generations = { latest: 0, slices: [] };
export const NO_RESET: Reset = { slices: [] };

const FIRST: Generation = { number: 0, by: '' };

export function endsAnything({ slices, kept, endsUser }: Reset): boolean {
  return slices.length > 0 || !!kept || !!endsUser;
}

export function resetsSlice({ slices, kept, endsUser }: Reset, slice: string): boolean {
  return !!endsUser || slices.includes(slice) || kept?.includes(slice) === false;
}

/** The generation that the last reset of a slice began. It leaves a change of user aside. */
export function generationOf({ slices, others }: Generations, slice: string): Generation {
  return slices.find(([name]) => name === slice)?.[1] ?? others ?? FIRST;
}

/** The fields of a slice that a reset is limited to, if it is. */
export function fieldsResetBy({ only = [] }: Reset, slice: string): FieldPath[] | undefined {
  const paths = only.filter(([name]) => name === slice).map((path) => path.slice(1));
  return paths.length > 0 ? paths : undefined;
}

/** How far a window had seen. One that gives neither a number nor a time has seen everything. */
export type Horizon = Pick<Stamp, 'seen' | 'until'>;

export function isBeyond({ seen, until }: Horizon, generation: Generation = FIRST): boolean {
  const { number, began = number, madeAt = began } = generation;
  if (until === undefined) return number > (seen ?? Infinity);
  return number > (seen ?? 0) && madeAt > until;
}

/** Whether a slice has had a reset or a change of user beyond what a window had seen. */
export function hasEndedSince(generations: Generations, horizon: Horizon, slice: string): boolean {
  return isBeyond(horizon, generationOf(generations, slice)) || isBeyond(horizon, generations.user);
}

/** The generations after a reset. */
export function raise(
  generations: Generations,
  reset: Reset,
  by: string,
  now: number,
): Generations {
  const latest = Math.max(generations.latest + 1, Math.floor(now));
  const { kept, madeAt = latest } = reset;
  const next: Generation =
    madeAt < latest ? { number: latest, by, madeAt } : { number: latest, by };
  const staying = kept?.map((slice) => [slice, generationOf(generations, slice)] as const);
  const slices = new Map(staying ?? generations.slices);
  for (const slice of reset.slices) slices.set(slice, next);
  return {
    latest,
    slices: [...slices].slice(-MAX_BATCH),
    others: kept ? next : generations.others,
    user: reset.endsUser ? next : generations.user,
    login: reset.logsIn ? next : generations.login,
  };
}

/** Whether another window began a generation that the stamp's window had not seen. */
export function isNewTo(stamp: Stamp, generation: Generation = FIRST): boolean {
  return isBeyond(stamp, generation) && generation.by !== stamp.window;
}

/** Whether a window's user is gone, now that the host has these generations and this user. */
export function isUserGone(stamp: Stamp, generations: Generations, user: User): boolean {
  if (isNewTo(stamp, generations.user)) return true;
  const { users = [] } = stamp;
  if (users.includes(user)) return false;
  // A guest may meet any user. So may a window whose own last change of user the host has taken.
  const isGuest = users.every((one) => one === null);
  const hasMadeChange = isBeyond(stamp, generations.user);
  const awaitsNothing = users.length === 1 || (users.length === 2 && users[1] === null);
  return !isGuest && !(hasMadeChange && awaitsNothing);
}

/** Whether the host's user has logged in without the window knowing, so that its resets must spare that user. */
export function isLoginUnseen(stamp: Stamp, generations: Generations, user: User): boolean {
  return user !== null && isNewTo(stamp, generations.login) && !stamp.users?.includes(user);
}

/** The `generations` field of a message, which is left out until there has been a reset or a login. */
export function generationsField(
  generations: Generations,
  isSent: (slice: string) => boolean = () => true,
): { generations: Generations } | undefined {
  if (generations.latest === 0) return undefined;
  const slices = generations.slices.filter(([slice]) => isSent(slice));
  return { generations: { ...generations, slices } };
}

/** Two resets, one after the other, as one. */
export function combineResets(first: Reset, second: Reset): Reset {
  const keptByBoth = first.kept?.filter((slice) => second.kept?.includes(slice) !== false);
  const pathsOf = ({ only, slices }: Reset): readonly FieldPath[] =>
    only ?? slices.map((slice) => [slice]);
  return {
    slices: [...new Set([...first.slices, ...second.slices])],
    kept: keptByBoth ?? second.kept,
    endsUser: first.endsUser || second.endsUser,
    only: (first.only ?? second.only) && [first, second].flatMap(pathsOf),
    madeAt: second.madeAt ?? first.madeAt,
  };
}
