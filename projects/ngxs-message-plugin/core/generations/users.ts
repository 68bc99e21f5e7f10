import { fingerprintOf } from '../merge/fingerprint';
import type { State } from '../protocol/endpoint';
import type { User } from '../protocol/generations';
import { SyncError, toSyncError } from '../sync-error';
import type { ValueTypes } from '../values/value-type';

export interface UsersOptions {
  /** The app's own function. */
  readonly userId: (state: State) => unknown;
  /** What that function is to see of a state. */
  readonly viewOf: (state: State) => State;
  readonly types?: ValueTypes;
  readonly report: (error: SyncError) => void;
}

/** Tells who is logged in, in a state. */
export type UserOf = (state: State) => User;

/**
 * Where `userId` throws, the user is not known. The slices that it read then stand for the user, so any
 * change to them counts as a change of user. That may drop a write too many, and never one too few.
 */
export function userFinder({ userId, viewOf, types, report }: UsersOptions): UserOf {
  const known = new WeakMap<State, User>();

  function find(state: State): User {
    try {
      return userWith(userId(state));
    } catch (cause) {
      const { message } = toSyncError(cause, 'config', 'The "userId" function threw');
      const outcome = 'Each change to what it reads counts as a logout. It sees the shared states.';
      report(new SyncError('config', `${message} ${outcome}`, { cause }));
      return `unknown ${String(fingerprintOf(slicesReadBy(userId, state), types))}`;
    }
  }

  return (state) => {
    if (!known.has(state)) known.set(state, find(viewOf(state)));
    return known.get(state) as User;
  };
}

function userWith(id: unknown): User {
  if (id === null || id === undefined || id === '') return null;
  if (typeof id === 'string' || typeof id === 'number') return `id ${id}`;
  const message = 'The "userId" function must return a string, a number, null or undefined.';
  throw new SyncError('config', message);
}

/** A function that fails before it reads anything might have read everything. */
function slicesReadBy(read: (state: State) => unknown, state: State): unknown[] {
  const slices: unknown[] = [];
  const watched = new Proxy(state, {
    get(_, slice: string) {
      slices.push(state[slice]);
      return state[slice];
    },
  });
  try {
    read(watched);
  } catch {
    // That has been reported.
  }
  return slices.length > 0 ? slices : Object.values(state);
}
