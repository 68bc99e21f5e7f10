import { inject, Injectable, provideAppInitializer } from '@angular/core';
import { Action, State, type StateContext, Store } from '@ngxs/store';
import { patch } from '@ngxs/store/operators';
import { describe, expect, it, vi } from 'vitest';
import { withPersistence } from '../../index';
import { eventually } from '../../test/apps';
import { useBlockableTabs } from '../../test/blockable-tabs';
import { keptApps, ordersOf, sessionOf } from '../../test/kept-apps';
import { addOrder, logIn, NO_ORDERS, NOBODY, SIGN_OFF, userId } from '../../test/members';
import { MemoryStorage } from '../../test/storage';
import { IMPORT_ENGINE } from '../setup/tabs-loader';

const { open, openBesideBlockedHost, whenHost } = useBlockableTabs();

type Body = (context: StateContext<any>) => unknown;
const GUEST = { profile: null, token: null, language: 'en', isBusy: false };
const MEMBER = { profile: { id: 'one' }, token: 'secret', language: 'fr', isBusy: false };
const PREFS = { theme: 'dark', recent: ['private'] };

/** Each state runs the function that the action has under its name. */
function stateThatRuns(name: string, defaults: object) {
  @State({ name, defaults })
  @Injectable()
  class RunningState {
    @Action({ type: 'Run' } as any)
    run(context: StateContext<any>, action: Record<string, Body>) {
      return action[name]?.(context);
    }
  }
  return RunningState;
}

const states = [
  stateThatRuns('prefs', { theme: 'light', recent: [] }),
  stateThatRuns('account', GUEST),
];
const config = { userId: (state: any) => state.account.profile?.id };

/** What a host with a user has, after a tab that never had its state has run these handlers. */
async function hostAfter(handlers: Record<string, Body>) {
  const host = await open({ states }, config);
  const signIn = { account: (c: any) => c.setState(MEMBER), prefs: (c: any) => c.setState(PREFS) };
  host.store.dispatch({ type: 'Run', ...signIn });
  host.block();
  const tab = await openBesideBlockedHost({ states }, config);
  await tab.dispatch({ type: 'Run', ...handlers });
  expect(Object.getOwnPropertySymbols(tab.state().account)).toEqual([]);
  host.wake();
  await tab.connection.flush();
  expect(tab.state()).toEqual(host.state());
  return host.state();
}

describe('a handler in a tab that has only its defaults', () => {
  const withoutUser = { ...MEMBER, profile: null, token: null };

  it.each<[string, Body, object]>([
    ['sets the defaults', (c) => c.setState(GUEST), GUEST],
    ['sets a copy of the defaults', (c) => c.setState(structuredClone(GUEST)), GUEST],
    ['patches the user', (c) => c.patchState({ profile: null, token: null }), withoutUser],
    [
      'reads, and patches the user',
      (c) => c.patchState({ profile: c.getState().token, token: null }),
      withoutUser,
    ],
    [
      'patches the user later',
      async (c) => c.patchState({ profile: await Promise.resolve(null), token: null }),
      withoutUser,
    ],
  ])('logs out if it %s', async (_, account, expected) => {
    expect(await hostAfter({ account })).toMatchObject({ account: expected, prefs: PREFS });
  });

  it.each<[string, Body]>([
    ['patches another field', (c) => c.patchState({ isBusy: false })],
    ['sets what it has read', (c) => c.setState(c.getState())],
    ['sets a copy of what it has read', (c) => c.setState({ ...c.getState(), isBusy: false })],
    ['patches a copy of what it has read', (c) => c.patchState({ ...c.getState(), isBusy: false })],
    ['uses an operator', (c) => c.setState(patch<any>({ isBusy: false }))],
  ])('does not log out if it %s', async (_, account) => {
    const prefs: Body = (c) => c.patchState({ recent: [] });
    expect(await hostAfter({ account, prefs })).toMatchObject({ account: MEMBER, prefs: PREFS });
  });

  it.each<[string, Body]>([
    ['before', (c) => c.patchState({ recent: [] })],
    ['after', (c) => Promise.resolve().then(() => c.patchState({ recent: [] }))],
  ])('also clears what another handler clears %s the logout, and no more', async (_, prefs) => {
    const state = await hostAfter({ account: (c) => c.setState(GUEST), prefs });
    expect(state).toMatchObject({ account: GUEST, prefs: { theme: 'dark', recent: [] } });
  });
});

describe("a handler's logout is final", () => {
  const ofUser = () =>
    new MemoryStorage().with({ session: sessionOf('one'), orders: ordersOf('a') });
  const LOGGED_OUT = { session: NOBODY, orders: NO_ORDERS };
  const never = { provide: IMPORT_ENGINE, useValue: () => new Promise(() => undefined) };
  const features = (storage: MemoryStorage) => [withPersistence({ storage, name: 'app' })];

  it('in a tab whose engine never comes', async () => {
    const storage = ofUser();
    const tab = await openBesideBlockedHost({ features: features(storage), providers: [never] });
    await tab.dispatch(SIGN_OFF);
    tab.destroy();
    await (await open({ features: features(storage) })).connection.flush();
    expect(storage.state).toEqual(LOGGED_OUT);
  });

  it.each([
    ['before its engine has come', [never]],
    ['while its host is blocked', []],
  ])('in a page that leaves %s, with the logout still waiting', async (_, more) => {
    const [host, next] = [await open(), await open()];
    host.store.dispatch([logIn('one'), addOrder('a')]);
    await next.connection.flush();
    host.block();
    const listen = vi.spyOn(window, 'addEventListener');
    const logOut = provideAppInitializer(() => void inject(Store).dispatch(SIGN_OFF));
    void open({ providers: [logOut, more] });
    await eventually(() => listen.mock.calls.some(([type]) => type === 'pagehide')).toBe(true);
    if (more.length === 0)
      await eventually(() => listen.mock.calls.some(([type]) => type === 'pageshow')).toBe(true);
    for (const [type, listener] of [...listen.mock.calls] as any) {
      if (type === 'pagehide' || type === 'visibilitychange') listener(new Event(type));
    }
    host.wake();
    host.destroy();
    await whenHost(next);
    await eventually(next.state).toEqual(LOGGED_OUT);
  });

  it.each([true, 'auto'] as const)('in a host whose storage is slow (%s)', async (role) => {
    const storage = ofUser();
    const reading = Promise.withResolvers<void>();
    storage.before = () => reading.promise;
    const host = await keptApps(role, false)(storage, { config: { userId } });
    await eventually(() => host.connection.role()).toBe('host');
    await host.dispatch(SIGN_OFF);
    reading.resolve();
    await host.connection.flush();
    expect([host.state(), storage.state]).toEqual([LOGGED_OUT, LOGGED_OUT]);
  });
});
