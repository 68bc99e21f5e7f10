/*
 * What one window knows of the generations, in either role. protocol/generations.ts explains them.
 *
 * A child stamps each request with `stamp`, and calls `learn` with each state from a host. A host calls
 * `raise` with each reset and login, and asks `isForAnotherUser` and `isLoginUnseen` about the stamps that it gets.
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
  isBeyond,
  isLoginUnseen,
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
  /** Another window has logged a user in, whom this window's resets were not meant for. */
  readonly isLoginUnseen: boolean;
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

/** Stands for whoever the host turns out to have, in a window that has logged out without knowing. */
const ANY_USER = '*';

export class GenerationTracker {
  readonly window = randomId().slice(0, 8);
  readonly userOf: UserOf;

  /** There are none until this window has heard from a host, or has become one. */
  private known?: Generations;
  /** The host's last user, and then each that this window's unconfirmed writes have changed to. */
  private expected: User[] = [];
  /** The `until` of this window's stamps. */
  private until?: number;
  private readonly clock: () => number;

  constructor({ userOf = () => null, now = Date.now }: TrackerOptions = {}) {
    this.userOf = userOf;
    this.clock = now;
  }

  get current(): Generations {
    return this.known ?? NO_GENERATIONS;
  }

  /** Whether a change of the state changes the user to another, or to none. */
  endsUser(before: State, after: State): boolean {
    const user = this.userOf(before);
    return user !== null && user !== this.userOf(after);
  }

  /** A reset, with what the change of the state does to the user. */
  withUserChange(reset: Reset, before: State, after: State): Reset {
    if (this.endsUser(before, after)) return { ...reset, endsUser: true };
    const logsIn = this.userOf(before) === null && this.userOf(after) !== null;
    return logsIn ? { ...reset, logsIn } : reset;
  }

  /** The time of day, in whole ms. */
  now(): number {
    return Math.floor(this.clock());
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

  /** No first state will come to complete this window's stamps, so the time of day has to. */
  completeByTime(): void {
    if (!this.known) this.until ??= this.now();
  }

  /** What this window does from now on comes after all that was made until that time. */
  seeUntil(time: number): void {
    this.until = time;
  }

  /** Takes note of a child's own write, which may be a login or a logout. */
  expect(before: State, after: State): void {
    const [earlier, user] = [this.userOf(before), this.userOf(after)];
    if (user === earlier) return;
    if (this.expected.length === 0) this.expected.push(earlier);
    this.expected.push(user);
  }

  /** This window has logged out although it has only seen a guest. */
  expectAnyUser(): void {
    if (this.expected.every((user) => user === null)) this.expected = [ANY_USER, null];
  }

  /** A host lacks entries that were confirmed, so the users that those have ended may be back. */
  expectAgain(earlier: readonly User[]): void {
    const users = [...earlier, ...this.expected];
    this.expected = users.filter((user, at) => user !== users[at - 1]);
  }

  /** The host has dealt with a write for this user, so it must not have a user from before that write. */
  expectFrom(user: User): void {
    this.expected = this.expected.slice(Math.max(this.expected.indexOf(user), 0));
  }

  /** Whether this window has itself left the user that it made a request for. */
  hasLeftUserOf(stamp?: Stamp): boolean {
    const { expected } = this;
    const [user = null] = stamp?.users?.slice(-1) ?? expected;
    return user !== null && user !== ANY_USER && user !== expected.at(-1);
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
    const { window, until } = this;
    const user = this.userOf(state);
    const seen = this.known?.latest ?? (until === undefined ? generations.latest : undefined);
    const horizon = { window, seen, until };
    const isUnseen = isLoginUnseen({ ...horizon, users: this.expected }, generations, user);
    const expected = this.expected.map((one) => (one === ANY_USER ? user : one));
    // A new host that has no word of a logout has not taken this window's either.
    const isUnaware = isFirst && !isBeyond(horizon, generations.user);
    const users = isUnaware && expected[0] ? [expected[0]] : expected;
    // Another window's login has then come before this window's, even if the last logout was its own.
    const isOutrun = isUnseen && !!expected.at(-1);
    const isGone = isOutrun || isUserGone({ ...horizon, users }, generations, user);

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

  /** A host's tracker with the same idea of users, for trying entries on a copy of a state. */
  fork(generations: Generations): GenerationTracker {
    const copy = new GenerationTracker({ userOf: this.userOf, now: this.clock });
    copy.lead(generations);
    return copy;
  }

  /** This window is the host from now on, or has found these generations in the storage. */
  lead(generations = this.current): void {
    this.known = generations;
    this.expected = [];
  }

  /** Begins a new generation of each slice that the reset ends, and notes a login. */
  raise(reset: Reset, by = this.window): void {
    if (endsAnything(reset) || reset.logsIn) {
      this.known = raise(this.current, reset, by, this.now());
    }
  }

  /** Whether the user has changed since a request was made. A peer of an older release has no stamp. */
  isForAnotherUser(stamp: Stamp | undefined, state: State): boolean {
    return !!stamp && isUserGone(stamp, this.current, this.userOf(state));
  }

  /** Whether a reset with this stamp would end a login that its window has not seen. */
  isLoginUnseen(stamp: Stamp | undefined, state: State): boolean {
    return !!stamp && isLoginUnseen(stamp, this.current, this.userOf(state));
  }
}
