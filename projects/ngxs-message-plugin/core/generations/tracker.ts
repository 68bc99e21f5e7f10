/*
 * What one window knows of the generations, in either role. protocol/generations.ts explains them.
 *
 * A child stamps each request with `stamp`, and calls `learn` with each state from a host. A host calls
 * `raise` with each reset, and asks `isForAnotherUser` and `isStale` about the stamps that it gets.
 *
 * Generations alone miss two cases: two guests that log in as different users at the same moment, and a
 * new host that has started afresh. So a child also keeps the users that it expects its host to have.
 */

import type { State } from '../protocol/endpoint';
import {
  endsAnything,
  generationOf,
  type Generations,
  hasEndedSince,
  isNewTo,
  isUserGone,
  NO_GENERATIONS,
  raise,
  type Reset,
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
  /** Another window has reset this slice, or changed the user. */
  isEndedByOthers(slice: string): boolean;
  /** The same, but the change may also have been this window's own. */
  isEnded(slice: string): boolean;
}

export interface TrackerOptions {
  readonly userOf?: UserOf;
  /** The time of day, in ms. */
  readonly now?: () => number;
}

export class GenerationTracker {
  readonly window = randomId().slice(0, 8);

  /** There are none until this window has heard from a host, or has become one. */
  private known?: Generations;
  /** The host's last user, and then each that this window's unconfirmed writes have changed to. */
  private expected: User[] = [];
  private readonly userOf: UserOf;
  private readonly now: () => number;

  constructor({ userOf = () => null, now = Date.now }: TrackerOptions = {}) {
    this.userOf = userOf;
    this.now = now;
  }

  get current(): Generations {
    return this.known ?? NO_GENERATIONS;
  }

  /** Whether a change of the state changes the user to another, or to none. */
  endsUser(before: State, after: State): boolean {
    const user = this.userOf(before);
    return user !== null && user !== this.userOf(after);
  }

  stamp(): Stamp {
    const { known, window, expected } = this;
    const seen = known?.latest;
    return expected.length > 1 ? { window, seen, users: [...expected] } : { window, seen };
  }

  /** Takes note of a child's own write, which may be a login or a logout. */
  expect(before: State, after: State): void {
    const [earlier, user] = [this.userOf(before), this.userOf(after)];
    if (user === earlier) return;
    if (this.expected.length === 0) this.expected.push(earlier);
    this.expected.push(user);
  }

  /** Whether this window has itself left the user that it made a request for. */
  hasLeftUserOf(stamp?: Stamp): boolean {
    const { expected } = this;
    const [user = null] = stamp?.users?.slice(-1) ?? expected;
    return user !== null && user !== expected.at(-1);
  }

  /** The host has dealt with all of this window's writes, and has this state. */
  expectOnly(state: State): void {
    this.expected = [this.userOf(state)];
  }

  /**
   * Takes in a host's state with its generations. Returns nothing if no generation has ended.
   * @param isFirst it is this host's first state
   */
  learn(state: State, generations: Generations, isFirst: boolean): GenerationNews | undefined {
    const { expected, window } = this;
    const seen = this.known?.latest ?? generations.latest;
    const hasUserChanged = (generations.user?.number ?? 0) > seen;
    // A new host that has no word of a logout has not taken this window's either.
    const users = isFirst && !hasUserChanged && expected[0] ? [expected[0]] : expected;
    const stamp = { window, seen, users };
    const user = this.userOf(state);
    const isGone = isUserGone(stamp, generations, user);

    this.known = generations;
    const reached = isGone ? -1 : expected.indexOf(user);
    this.expected = reached < 0 ? [user] : expected.slice(reached);
    if (!isGone && generations.latest <= seen) return undefined;
    return {
      isUserGone: isGone,
      isUserAgreed: expected.at(-1) === user,
      isEndedByOthers: (slice) => isGone || isNewTo(stamp, generationOf(generations, slice)),
      isEnded: (slice) => isGone || hasEndedSince(generations, seen, slice),
    };
  }

  /** This window is as one that has never had a host. */
  forget(): void {
    this.known = undefined;
    this.expected = [];
  }

  /** This window is the host from now on, or has found these generations in the storage. */
  lead(generations = this.current): void {
    this.known = generations;
    this.expected = [];
  }

  /** Begins a new generation of each slice that the reset ends. */
  raise(reset: Reset, by = this.window): void {
    if (endsAnything(reset)) this.known = raise(this.current, reset, by, this.now());
  }

  /** Whether the user has changed since a request was made. A peer of an older release has no stamp. */
  isForAnotherUser(stamp: Stamp | undefined, state: State): boolean {
    return !!stamp && isUserGone(stamp, this.current, this.userOf(state));
  }

  /** Whether a slice has been reset since a request was made. */
  isStale(stamp: Stamp | undefined, slice: string): boolean {
    return !!stamp && isNewTo(stamp, generationOf(this.current, slice));
  }
}
