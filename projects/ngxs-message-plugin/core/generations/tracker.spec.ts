import { describe, expect, it } from 'vitest';
import { NO_GENERATIONS, raise } from '../protocol/generations';
import { GenerationTracker } from './tracker';

describe('a window whose own logout the host has taken, before another window logs Bob in', () => {
  function newsAfter(ownUsers: (string | null)[]) {
    const tracker = new GenerationTracker({ userOf: (state: any) => state.user });
    tracker.learn({ user: 'ann' }, NO_GENERATIONS, true);
    tracker.expectOnly({ user: 'ann' });
    let last: string | null = 'ann';
    for (const user of ownUsers) {
      tracker.expect({ user: last }, { user });
      last = user;
    }
    if (last) tracker.expectFrom(last);

    const loggedOut = raise(NO_GENERATIONS, { slices: [], endsUser: true }, tracker.window, 1);
    const loggedIn = raise(loggedOut, { slices: [], logsIn: true }, 'other', 2);
    return tracker.learn({ user: 'bob' }, loggedIn, false);
  }

  it('meets Bob as any guest does', () => {
    expect(newsAfter([null])).toMatchObject({ isUserGone: false, isLoginUnseen: true });
  });

  it('learns that the user whom it has logged in since is gone', () => {
    expect(newsAfter([null, 'cy'])).toMatchObject({ isUserGone: true });
  });
});
