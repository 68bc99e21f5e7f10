/*
 * What any child knows of the generations. protocol/generations.ts explains them.
 *
 * A child stamps each request with `stamp`, and calls `learn` with each state from a host.
 *
 * Generations alone miss two cases: two guests that log in as different users at the same moment, and a
 * new host that has started afresh. So a child also keeps the users that it expects its host to have.
 */

import type { State } from '../protocol/endpoint';
import {
  generationOf,
  type Generations,
  hasEndedSince,
  isBeyond,
  isLoginUnseen,
  isNewTo,
  isUserGone,
  NO_GENERATIONS,
  type Stamp,
  type User,
} from '../protocol/generations';
import { randomId } from '../random-id';
import type { UserOf } from './users';

/** Which generations have begun since a window last heard from a host. */
export interface GenerationNews {
  /** Another window has changed the user. */
  readonly isUserGone: boolean;
  /** The host has the user that this window last had or logged in, or nobody if it had nobody. */
  readonly isUserAgreed: boolean;
  /** Another window has logged a user in, whom this window's resets were not meant for. */
  readonly isLoginUnseen: boolean;
  /** Another window has reset this slice, or changed the user. */
  isEndedByOthers(slice: string): boolean;
  /** The same, but the change may also have been this window's own. */
  isEnded(slice: string): boolean;
}

/** Stands for whoever the host turns out to have, in a window that has logged out without knowing. */
export const ANY_USER = '*';

export class KnownGenerations {
  readonly window = randomId().slice(0, 8);

  /** There are none until this window has heard from a host, or has become one. */
  protected known?: Generations;
  /** The host's last user, and then each that this window's unconfirmed writes have changed to. */
  protected expected: User[] = [];
  /** The `until` of this window's stamps. */
  protected until?: number;

  constructor(readonly userOf: UserOf = () => null) {}

  get current(): Generations {
    return this.known ?? NO_GENERATIONS;
  }

  stamp(): Stamp {
    const { known, window, expected, until } = this;
    const hasUsers = expected.length > 1 && expected[0] !== ANY_USER;
    return Object.assign(
      { window, seen: known?.latest },
      until !== undefined && { until },
      hasUsers && { users: [...expected] },
    );
  }

  /** A request from before the first state belongs to the generations that came with that state. */
  completed(stamp: Stamp | undefined): Stamp | undefined {
    if (!stamp || (stamp.seen ?? stamp.until) !== undefined) return stamp;
    const { seen, until } = this.stamp();
    return { ...stamp, seen, until };
  }

  /** Whether this window has itself left the user that it made a request for. */
  hasLeftUserOf(stamp?: Stamp): boolean {
    const { expected } = this;
    const [user = null] = stamp?.users?.slice(-1) ?? expected;
    return user !== null && user !== ANY_USER && user !== expected.at(-1);
  }

  /**
   * Takes in a host's state with its generations. Returns nothing if no generation has ended.
   * @param isFirst it is this host's first state
   */
  learn(state: State, generations: Generations, isFirst: boolean): GenerationNews | undefined {
    const { window, until } = this;
    const user = this.userOf(state);
    const seen = this.known?.latest ?? (until === undefined ? generations.latest : undefined);
    const horizon = { window, seen, until };
    const isUnseen = isLoginUnseen({ ...horizon, users: this.expected }, generations, user);
    const expected = this.expected.map((one) => (one === ANY_USER ? user : one));
    // A new host that has no word of a logout has not taken this window's either.
    const isUnaware = isFirst && !isBeyond(horizon, generations.user);
    const users = isUnaware && expected[0] ? [expected[0]] : expected;
    // This window has logged a user in, but another window's login has reached the host first.
    const isOwnLoginLost = isUnseen && !!expected.at(-1);
    const isGone = isOwnLoginLost || isUserGone({ ...horizon, users }, generations, user);

    this.known = generations;
    const reached = isGone || isUnseen ? -1 : expected.indexOf(user);
    this.expected = reached < 0 ? [user] : expected.slice(reached);
    if (!isGone && generations.latest <= (seen ?? 0)) return undefined;
    return {
      isUserGone: isGone,
      isUserAgreed: expected.at(-1) === user,
      isLoginUnseen: isUnseen,
      isEndedByOthers: (slice) => isGone || isNewTo(horizon, generationOf(generations, slice)),
      isEnded: (slice) => isGone || hasEndedSince(generations, horizon, slice),
    };
  }

  /** This window is as one that has never had a host. Returns a function that takes that back. */
  forget(): () => void {
    const { known, expected } = this;
    this.known = undefined;
    this.expected = [];
    return () => {
      this.known = known;
      this.expected = [...expected, ...this.expected.slice(1)];
    };
  }
}
