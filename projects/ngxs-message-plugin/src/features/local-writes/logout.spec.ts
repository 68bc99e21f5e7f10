import { Injectable } from '@angular/core';
import { Action, provideStates, State, type StateContext } from '@ngxs/store';
import { Subject, tap } from 'rxjs';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { type Config, type LocalWritesOptions } from '../../../index';
import { type App, eventually, plugin, valuesOf } from '../../../test/apps';
import { startDesk } from '../../../test/desk';
import {
  addOrder,
  load,
  LOG_OUT,
  logIn,
  MEMBERS,
  NO_ORDERS,
  NOBODY,
  renew,
  server,
  SIGN_OFF,
  userId,
  WAYS_TO_LOAD,
  WIPE,
} from '../../../test/members';
import { useTabs } from '../../../test/tabs';
import { withLocalWrites } from './with-local-writes';

const { openTab, openFreezableTab, channel } = useTabs();

let response: Subject<string>;
beforeEach(() => {
  server.response = response = new Subject();
});

const codesOf = (app: App) => app.errors.map(({ code }) => code);
const sessionOf = (user: string) => ({ user, token: `token of ${user}` });

async function deskOfUserOne(config: Config = {}, writes: LocalWritesOptions = {}) {
  const desk = await startDesk(writes, config, MEMBERS);
  desk.a.store.dispatch(logIn('one'));
  await desk.network.flush();
  const expectEverywhere = (state: object) =>
    expect(desk.all.map((app) => app.state())).toEqual([state, state, state]);
  return { ...desk, expectEverywhere };
}

describe('a response that comes after a logout in another window', () => {
  const cases = WAYS_TO_LOAD.flatMap((way) =>
    ['before', 'after'].flatMap((moment) => [
      { way, moment, logout: LOG_OUT, config: {} },
      { way, moment, logout: SIGN_OFF, config: { userId } },
    ]),
  );

  it.each(cases)(
    'never reaches the next user ($way, $moment the news of $logout.type)',
    async ({ way, moment, logout, config }) => {
      const { network, host, a, b, expectEverywhere } = await deskOfUserOne(config);
      b.store.dispatch(load(way));
      await network.flush();
      b.line.hold();
      a.store.dispatch([logout, logIn('two')]);
      await network.flush();
      const seen = valuesOf(host, 'orders');

      if (moment === 'before') response.next('of user one');
      await network.flush();
      b.line.release();
      await network.flush();
      if (moment === 'after') response.next('of user one');
      await network.flush();

      expectEverywhere({ session: sessionOf('two'), orders: NO_ORDERS });
      expect(seen).toEqual([NO_ORDERS]);
      expect(codesOf(b)).toEqual(way === 'observable' && moment === 'after' ? [] : ['conflict']);
      expect([host.errors, a.errors, b.connection.pendingWrites()]).toEqual([[], [], 0]);
    },
  );

  it.each(WAYS_TO_LOAD)('is dropped in the host too (%s)', async (way) => {
    const { network, host, a, expectEverywhere } = await deskOfUserOne();
    host.store.dispatch(load(way));
    a.store.dispatch([LOG_OUT, logIn('two')]);
    await network.flush();
    response.next('of user one');
    await network.flush();
    expectEverywhere({ session: sessionOf('two'), orders: NO_ORDERS });
  });

  it('stands in the window that logged out, as with no plugin', async () => {
    const { network, a, expectEverywhere } = await deskOfUserOne({ userId });
    a.store.dispatch([load('async'), LOG_OUT]);
    await network.flush();
    response.next('late');
    await network.flush();
    expectEverywhere({ session: NOBODY, orders: { ...NO_ORDERS, rows: [{ id: 'late' }] } });
  });
});

describe('a handler of a slice with a new generation', () => {
  it('is cancelled, and its finalize clears its flag', async () => {
    const { network, a, b, expectEverywhere } = await deskOfUserOne({ userId });
    const loading = b.dispatch(load('observable'));
    await network.flush();
    a.store.dispatch(logIn('two'));
    await network.flush();
    expect([await loading, response.observed]).toEqual([['complete'], false]);
    expectEverywhere({ session: sessionOf('two'), orders: NO_ORDERS });
  });

  it('cannot put back from its finalize the state that it began with', async () => {
    const { network, a, b, expectEverywhere } = await deskOfUserOne();
    b.store.dispatch([addOrder('of user one'), { type: 'Load and restore' }]);
    await network.flush();
    a.store.dispatch(LOG_OUT);
    await network.flush();
    expectEverywhere({ session: NOBODY, orders: NO_ORDERS });
  });

  it('goes on when only another slice was reset', async () => {
    const { network, a, b } = await deskOfUserOne();
    b.store.dispatch([addOrder('kept'), load('observable')]);
    await network.flush();
    a.store.reset({ ...a.state(), session: NOBODY });
    await network.flush();
    expect(response.observed).toBe(true);
  });

  it('goes on if it is a listener that has been heard from', async () => {
    const { network, a, b } = await deskOfUserOne({ userId });
    b.store.dispatch(load('own subscription'));
    response.next('first');
    await network.flush();
    a.store.dispatch(LOG_OUT);
    await network.flush();
    response.next('second');
    await network.flush();
    expect(a.state().orders.rows).toEqual([{ id: 'second' }]);
  });

  it('goes on in a window that logs out at the same moment', async () => {
    const { a, b, cross, expectEverywhere } = await deskOfUserOne({ userId });
    b.store.dispatch(load('async'));
    await cross([a, () => a.store.dispatch(LOG_OUT)], [b, () => b.store.dispatch(LOG_OUT)]);
    expect(response.observed).toBe(true);
    expectEverywhere({ session: NOBODY, orders: NO_ORDERS });
  });

  it('is cancelled in a lazy state that no other window has heard of', async () => {
    @State({ name: 'reports', defaults: [] })
    @Injectable()
    class ReportsState {
      @Action({ type: 'Load reports' } as any)
      load(context: StateContext<string[]>) {
        return response.pipe(tap((report) => context.setState([report])));
      }
    }
    const { network, a, b } = await deskOfUserOne();
    b.loadLazily(provideStates([ReportsState]));
    b.store.dispatch({ type: 'Load reports' });
    a.store.dispatch(LOG_OUT);
    await network.flush();
    expect(response.observed).toBe(false);
  });
});

describe.each(['first', 'second'])('a write that crosses a logout, which arrives %s', (place) => {
  async function crossed(logOut: object[], write: object[], config?: Config) {
    const desk = await deskOfUserOne(config);
    const { a, b } = desk;
    const writes: [typeof a, () => unknown][] = [
      [a, () => a.store.dispatch(logOut)],
      [b, () => b.store.dispatch(write)],
    ];
    await desk.cross(...(place === 'first' ? writes : writes.reverse()));
    return desk;
  }

  it('leaves no row behind a meta-reducer that returns the initial state', async () => {
    const { b, expectEverywhere } = await crossed([LOG_OUT], [addOrder('late')]);
    expectEverywhere({ session: NOBODY, orders: NO_ORDERS });
    expect(codesOf(b)).toEqual(place === 'first' ? ['conflict'] : []);
  });

  it("leaves no row behind the states' own handlers", async () => {
    const { expectEverywhere } = await crossed([SIGN_OFF], [addOrder('late')], { userId });
    expectEverywhere({ session: NOBODY, orders: NO_ORDERS });
  });

  it("does not give the next user the last one's token", async () => {
    const { expectEverywhere } = await crossed([logIn('two')], [renew('of one')], { userId });
    expectEverywhere({ session: sessionOf('two'), orders: NO_ORDERS });
  });

  it('is dropped although the same user has logged in again', async () => {
    const again = [SIGN_OFF, logIn('one')];
    const { expectEverywhere } = await crossed(again, [addOrder('late')], { userId });
    expectEverywhere({ session: sessionOf('one'), orders: NO_ORDERS });
  });

  it('leaves nothing in a lazy state that the host never had', async () => {
    @State({ name: 'reports', defaults: [] })
    @Injectable()
    class ReportsState {}
    const { a, b, cross, all } = await deskOfUserOne();
    b.loadLazily(provideStates([ReportsState]));
    const writes: [typeof a, () => unknown][] = [
      [a, () => a.store.dispatch(WIPE)],
      [b, () => b.store.reset({ ...b.state(), reports: ['of user one'] })],
    ];
    await cross(...(place === 'first' ? writes : writes.reverse()));
    expect(all.flatMap((app) => app.state().reports ?? [])).toEqual([]);
  });
});

describe('a row that reaches the host just before a logout', () => {
  @State({ name: 'prefs', defaults: { theme: 'light' } })
  @Injectable()
  class PrefsState {}

  const INITIAL = { session: NOBODY, orders: NO_ORDERS };
  const fresh = () => structuredClone(INITIAL);

  it.each([
    ['keeps a slice', ({ prefs }: any) => ({ ...fresh(), prefs })],
    ['copies the slice that it keeps', ({ prefs }: any) => ({ ...fresh(), prefs: { ...prefs } })],
    [
      'returns constants beside the slice that it keeps',
      ({ prefs }: any) => ({ ...INITIAL, prefs }),
    ],
  ])('goes at each logout whose meta-reducer %s', async (_, clear) => {
    const reducer = plugin((state, action, next) =>
      next(action.type === LOG_OUT.type ? clear(state) : state, action),
    );
    const app = { states: [...MEMBERS.states, PrefsState], providers: [reducer] };
    const { network, host, a, b, cross } = await startDesk({}, {}, app);
    a.store.reset({ ...a.state(), prefs: { theme: 'dark' } });
    for (const user of ['one', 'two']) {
      a.store.dispatch(logIn(user));
      await network.flush();
      await cross(
        [b, () => b.store.dispatch(addOrder(`of ${user}`))],
        [a, () => a.store.dispatch(LOG_OUT)],
      );
      expect(host.state()).toEqual({ ...INITIAL, prefs: { theme: 'dark' } });
    }
  });

  it('goes when the logout clears its slice in a later task', async () => {
    const { network, a, b, expectEverywhere } = await deskOfUserOne({ userId });
    a.store.dispatch(addOrder('seen'));
    await network.flush();
    a.line.hold();
    a.store.dispatch(logIn('two'));
    await network.flush();
    a.store.dispatch({ type: 'Clear orders' });
    b.store.dispatch(addOrder('unseen'));
    await network.flush();
    a.line.release();
    await network.flush();
    expectEverywhere({ session: sessionOf('two'), orders: NO_ORDERS });
  });
});

describe('a write of the root that is no logout', () => {
  it("leaves a guest's other slices alone, given userId", async () => {
    const { network, a, b } = await startDesk({}, { userId }, MEMBERS);
    a.store.dispatch(renew('of a guest'));
    b.store.dispatch(load('async'));
    await network.flush();
    a.store.reset({ ...a.state(), session: NOBODY });
    await network.flush();
    response.next('loaded');
    await eventually(() => a.state().orders.rows).toEqual([{ id: 'loaded' }]);
  });

  it('resets nothing if it changes only a local field', async () => {
    const { network, a, b } = await startDesk({ localFields: ['**.isLoading'] }, {}, MEMBERS);
    b.store.dispatch(load('observable'));
    await network.flush();
    const sent = network.messages.length;
    for (const isLoading of [true, false]) {
      a.store.reset({ ...a.state(), orders: { ...a.state().orders, isLoading } });
    }
    await network.flush();
    expect([response.observed, b.state().orders.isLoading]).toEqual([true, true]);
    expect(network.messages).toHaveLength(sent);
  });
});

describe('a reset', () => {
  it('stands though another window has reset the state and written since', async () => {
    const { a, b, cross, expectEverywhere } = await deskOfUserOne();
    await cross(
      [a, () => a.store.dispatch([LOG_OUT, addOrder('between')])],
      [b, () => b.store.dispatch([LOG_OUT, addOrder('after')])],
    );
    expectEverywhere({ session: NOBODY, orders: { ...NO_ORDERS, rows: [{ id: 'after' }] } });
  });

  it('does not log out a user who has logged in since', async () => {
    const { a, b, cross, expectEverywhere } = await deskOfUserOne({ userId });
    await cross(
      [a, () => a.store.dispatch([LOG_OUT, logIn('two')])],
      [b, () => b.store.dispatch(LOG_OUT)],
    );
    expectEverywhere({ session: sessionOf('two'), orders: NO_ORDERS });
  });

  it('leaves at once, whatever the debounce', async () => {
    const { network, host, a } = await deskOfUserOne({ debounce: 60_000 });
    host.store.dispatch(LOG_OUT);
    await network.flush();
    expect(a.state().session).toEqual(NOBODY);
  });
});

describe('a login', () => {
  it("keeps a guest's cart, and what a guest adds at that moment", async () => {
    const { network, a, b, cross } = await startDesk({}, { userId }, MEMBERS);
    b.store.dispatch([addOrder('before'), load('async dispatch')]);
    await network.flush();
    await cross(
      [a, () => a.store.dispatch(logIn('one'))],
      [b, () => b.store.dispatch(addOrder('during'))],
    );
    response.next('after');
    await network.flush();
    expect(a.state().orders.rows.map(({ id }: any) => id)).toEqual(['before', 'during', 'after']);
    expect(b.errors).toEqual([]);
  });

  it('is dropped, with what was written for it, if another user has logged in first', async () => {
    const { a, b, cross, all } = await startDesk({}, { userId }, MEMBERS);
    await cross(
      [a, () => a.store.dispatch([logIn('one'), addOrder('of one')])],
      [b, () => b.store.dispatch([logIn('two'), addOrder('of two')])],
    );
    const state = { session: sessionOf('one'), orders: { ...NO_ORDERS, rows: [{ id: 'of one' }] } };
    expect(all.map((app) => app.state())).toEqual([state, state, state]);
  });

  it('on a host that has started afresh gets nothing that was written for the last user', async () => {
    const { network, host, b, open } = await deskOfUserOne({ userId });
    b.line.hold();
    b.store.dispatch([addOrder('of one'), load('async')]);
    host.destroy();
    const next = await open(true);
    next.store.dispatch(logIn('two'));
    b.line.release();
    await eventually(() => b.state().session).toEqual(sessionOf('two'));
    response.next('of one');
    await network.flush();
    expect([next.state().orders, b.state().orders]).toEqual([NO_ORDERS, NO_ORDERS]);
  });
});

describe('a userId that throws', () => {
  it.each([
    ['for nobody', (state: any) => state.session.user.toString()],
    ['for the next user', (state: any) => (state.session.user === 'two' ? state.no.such : 'one')],
    ['for everybody', (state: any) => state.session.profile.id],
    ['before it reads anything', () => JSON.parse('')],
    ['by giving an object', (state: any) => state.session],
  ])('%s is reported, and lets no stale write through', async (_, faulty) => {
    const { host, a, b, cross, expectEverywhere } = await deskOfUserOne({ userId: faulty });
    await cross(
      [a, () => a.store.dispatch([SIGN_OFF, logIn('two')])],
      [b, () => b.store.dispatch([renew('of one'), addOrder('of one')])],
    );
    expectEverywhere({ session: sessionOf('two'), orders: NO_ORDERS });
    expect([...host.errors, ...a.errors].some(({ message }) => /"userId"/.test(message))).toBe(
      true,
    );
  });

  it('drops nothing while what it reads stays the same', async () => {
    const faulty = (state: any) => state.session.user.toString();
    const { host, a, b, cross } = await startDesk({}, { userId: faulty }, MEMBERS);
    await cross(
      [a, () => a.store.dispatch(addOrder('a'))],
      [b, () => b.store.dispatch(addOrder('b'))],
    );
    expect(host.state().orders.rows).toHaveLength(2);
  });
});

describe('local fields', () => {
  it('go in the other windows when the user changes', async () => {
    const { network, host, a, b } = await deskOfUserOne(
      { userId },
      { localFields: ['orders.open'] },
    );
    for (const app of [host, b]) {
      app.store.reset({ ...app.state(), orders: { rows: [{ id: 1 }], open: 'of one' } });
    }
    await network.flush();
    a.store.dispatch(logIn('two'));
    await network.flush();
    expect([host.state().orders.open, b.state().orders.open]).toEqual([undefined, undefined]);
  });
});

describe('a frozen tab', () => {
  const app = () => ({ ...MEMBERS, features: [withLocalWrites()] });

  it.each(['the host', 'a child'])('that was %s brings nothing back as it wakes', async (role) => {
    const open = () => openFreezableTab({}, app());
    const tabs = [await open(), await open()];
    const [frozen, other] = role === 'the host' ? tabs : tabs.reverse();
    await other.dispatch(logIn('one'));
    await other.connection.flush();
    await frozen.connection.flush();
    frozen.store.dispatch(load('async'));
    frozen.freeze();
    await other.dispatch([LOG_OUT, logIn('two')]);
    const third = await openTab({}, app());
    other.destroy();
    await eventually(() => third.connection.role()).toBe('host');

    response.next('of user one');
    await eventually(() => frozen.state().orders.rows).toHaveLength(1);
    frozen.resume();
    await frozen.connection.flush();
    const state = { session: sessionOf('two'), orders: NO_ORDERS };
    expect([frozen.state(), third.state()]).toEqual([state, state]);
  });

  it.each([
    ['alone', LOG_OUT, {}],
    ['alone', SIGN_OFF, { userId }],
    ['beside a new tab', LOG_OUT, {}],
  ])('that wakes %s knows of a logout whose tab has gone (%j)', async (company, logout, config) => {
    const [frozen, other] = [await openFreezableTab(config, app()), await openTab(config, app())];
    frozen.store.dispatch([logIn('one'), load('async')]);
    await frozen.connection.flush();
    frozen.freeze();
    await eventually(() => other.connection.role()).toBe('host');
    await other.dispatch(logout);
    other.destroy();
    if (company !== 'alone') await openTab(config, app());

    response.next('of user one');
    await eventually(() => frozen.state().orders.rows).toHaveLength(1);
    frozen.resume();
    await frozen.connection.flush();
    expect(frozen.state()).toEqual({ session: NOBODY, orders: NO_ORDERS });
  });
});

it('a host carries out the logout that a tab has left behind', async () => {
  const broadcastChannelName = crypto.randomUUID();
  const key = `ngxs-message-plugin:unsent-logout:${broadcastChannelName}:`;
  const host = await openTab(
    { broadcastChannelName },
    { ...MEMBERS, features: [withLocalWrites()] },
  );
  await host.dispatch([logIn('one'), addOrder('kept')]);
  localStorage.setItem(key, JSON.stringify({ slices: ['session'] }));
  window.dispatchEvent(new StorageEvent('storage', { key }));
  expect(host.state()).toMatchObject({ session: NOBODY, orders: { rows: [{ id: 'kept' }] } });
  expect(localStorage.getItem(key)).toBeNull();
});

describe('a tab that logs out and leaves', () => {
  const app = () => ({ ...MEMBERS, features: [withLocalWrites()] });
  const keyOfNote = () => `ngxs-message-plugin:unsent-logout:${channel()}:`;
  const tellOfNote = () => window.dispatchEvent(new StorageEvent('storage', { key: keyOfNote() }));

  async function tabsOfUserOne() {
    const open = () => openFreezableTab({ userId }, app());
    const tabs = [await open(), await open(), await open()];
    await tabs[0].dispatch([logIn('one'), addOrder('of one')]);
    for (const tab of tabs) await tab.connection.flush();
    return tabs;
  }

  it.each([
    [LOG_OUT, 'destroy'],
    [SIGN_OFF, 'destroy'],
    [WIPE, 'destroy'],
    [LOG_OUT, 'freeze'],
  ] as const)('is heard, though its host has just closed (%j, %s)', async (logout, leave) => {
    const [host, other, tab] = await tabsOfUserOne();
    host.destroy();
    tab.store.dispatch(logout);
    tab[leave]();
    await eventually(() => other.connection.role()).toBe('host');
    expect(other.state()).toEqual(logout === WIPE ? {} : { session: NOBODY, orders: NO_ORDERS });
    expect(localStorage.getItem(keyOfNote())).toBeNull();
  });

  it('keeps the login that followed, when its host hears of the note first', async () => {
    const [host, , tab] = await tabsOfUserOne();
    const sessions = valuesOf(host, 'session');
    tab.store.dispatch([SIGN_OFF, logIn('two')]);
    tab.destroy();
    expect(localStorage.getItem(keyOfNote())).not.toBeNull();
    tellOfNote();
    await eventually(() => localStorage.getItem(keyOfNote())).toBeNull();
    expect(sessions).toEqual([sessionOf('one'), sessionOf('two')]);
  });

  it('does not log out a user who has logged in before the note is found', async () => {
    const [host, other, tab] = await tabsOfUserOne();
    const lose = vi.spyOn(BroadcastChannel.prototype, 'postMessage').mockReturnValue();
    tab.store.dispatch(LOG_OUT);
    tab.destroy();
    lose.mockRestore();
    await host.dispatch(logIn('two'));
    host.destroy();
    await eventually(() => other.connection.role()).toBe('host');
    expect(other.state().session).toEqual(sessionOf('two'));
    expect(localStorage.getItem(keyOfNote())).toBeNull();
  });
});
