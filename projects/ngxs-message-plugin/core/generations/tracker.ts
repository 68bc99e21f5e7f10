/*
 * The generations in a window that changes the state itself, as a child with local writes or as the host.
 *
 * A child tells `expect` of each write, which may be a login or a logout. A host calls `raise` with each reset
 * and login, and asks `isForAnotherUser` and `isLoginUnseen` about the stamps that it gets.
 */

import type { State } from '../protocol/endpoint';
import {
  endsAnything,
  type Generations,
  isLoginUnseen,
  isUserGone,
  raise,
  type Reset,
  type Stamp,
  type User,
} from '../protocol/generations';
import { ANY_USER, KnownGenerations } from './known-generations';
import type { UserOf } from './users';

export interface TrackerOptions {
  readonly userOf?: UserOf;
  /** The time of day, in ms. */
  readonly now?: () => number;
}

export class GenerationTracker extends KnownGenerations {
  private readonly clock: () => number;

  constructor({ userOf, now = Date.now }: TrackerOptions = {}) {
    super(userOf);
    this.clock = now;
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

  /** The host has dealt with all of this window's writes, and has this state. */
  expectOnly(state: State): void {
    this.expected = [this.userOf(state)];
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

/** A host's tracker with the same idea of users, for trying entries on a copy of a state. */
export function forked(tracker: GenerationTracker, generations: Generations): GenerationTracker {
  const copy = new GenerationTracker({ userOf: tracker.userOf, now: () => tracker.now() });
  copy.lead(generations);
  return copy;
}
