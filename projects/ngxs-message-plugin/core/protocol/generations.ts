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
 * says what a window has seen, and two hosts that never met can tell whose logout was the later.
 */

import { MAX_BATCH } from '../limits';

export interface Generation {
  readonly number: number;
  /** The name of the window whose change began it. */
  readonly by: string;
  /** Of one that came from the storage: the number that it has there. */
  readonly began?: number;
}

export interface Generations {
  /** The highest number so far. */
  readonly latest: number;
  readonly slices: readonly (readonly [slice: string, generation: Generation])[];
  /** Of each slice that is not listed. A wipe reaches lazy states that no host has heard of. */
  readonly others?: Generation;
  /** Began when the user last changed, and counts for every slice. */
  readonly user?: Generation;
}

/** Stands for a user, and is the same in every window. `null` is nobody. */
export type User = string | null;

/** What a child knew when it made a request. */
export interface Stamp {
  readonly window: string;
  /** The `latest` of the generations that it had. Before its first state from a host it had none. */
  readonly seen?: number;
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

/** Whether a slice has had a reset or a change of user since the generation with that number. */
export function hasEndedSince(generations: Generations, seen: number, slice: string): boolean {
  return Math.max(generationOf(generations, slice).number, generations.user?.number ?? 0) > seen;
}

/** The generations after a reset. */
export function raise(
  generations: Generations,
  reset: Reset,
  by: string,
  now: number,
): Generations {
  const latest = Math.max(generations.latest + 1, Math.floor(now));
  const next: Generation = { number: latest, by };
  const { kept } = reset;
  const staying = kept?.map((slice) => [slice, generationOf(generations, slice)] as const);
  const slices = new Map(staying ?? generations.slices);
  for (const slice of reset.slices) slices.set(slice, next);
  return {
    latest,
    slices: [...slices].slice(-MAX_BATCH),
    others: kept ? next : generations.others,
    user: reset.endsUser ? next : generations.user,
  };
}

/** Whether another window began a generation that the stamp's window had not seen. */
export function isNewTo(stamp: Stamp, generation: Generation = FIRST): boolean {
  return generation.number > (stamp.seen ?? Infinity) && generation.by !== stamp.window;
}

/** Whether a window's user is gone, now that the host has these generations and this user. */
export function isUserGone(stamp: Stamp, generations: Generations, user: User): boolean {
  if (isNewTo(stamp, generations.user)) return true;
  const { users = [], seen = Infinity } = stamp;
  if (users.includes(user)) return false;
  // A guest may meet any user. So may a window whose own last change of user the host has taken.
  const isGuest = users.every((one) => one === null);
  const hasMadeChange = (generations.user?.number ?? 0) > seen;
  const awaitsNothing = users.length === 1 || (users.length === 2 && users[1] === null);
  return !isGuest && !(hasMadeChange && awaitsNothing);
}

/** The `generations` field of a message, which is left out until there has been a reset. */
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
  return {
    slices: [...new Set([...first.slices, ...second.slices])],
    kept: keptByBoth ?? second.kept,
    endsUser: first.endsUser || second.endsUser,
  };
}
