import { inject, Injectable } from '@angular/core';
import {
  getActionTypeFromInstance,
  InitState,
  provideStates,
  setValue,
  State,
  Store,
  UpdateState,
} from '@ngxs/store';
import { mergeMap, Subject, tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { eventually, JsonBus, plugin, startApp, valuesOf } from '../../test/apps';
import { Add, CounterState, DataState, Put } from '../../test/counter';
import { AddReport, ReportsState } from '../../test/reports';
import { useTabs } from '../../test/tabs';

const { openTab, openFreezableTab } = useTabs();

const LOGOUT = { type: 'Logout' };

@State({ name: 'remember', defaults: false })
@Injectable()
class RememberState {}

@State({ name: 'auth', defaults: { token: null }, children: [RememberState] })
@Injectable()
class AuthState {}

const LOGGED_OUT = { token: null, remember: false };

/** An app with a storage of its own, as `sessionStorage` is, and NGXS's recipe for a logout. */
function appWith(storage: any = { auth: { token: 't1' } }) {
  const providers = [
    plugin((state, action, next) => {
      const isInit = action instanceof InitState || action instanceof UpdateState;
      if (isInit) return next({ ...state, ...storage }, action);
      return next(state, action).pipe(tap(({ auth }: any) => (storage.auth = auth)));
    }),
    plugin((state, action, next) =>
      next(getActionTypeFromInstance(action) === LOGOUT.type ? {} : state, action),
    ),
  ];
  return { storage, providers, states: [CounterState, DataState, AuthState, RememberState] };
}

describe('a slice that a logout removes', () => {
  it.each([0, 1])(
    'goes to its defaults in a child, and stays so there (from tab %i)',
    async (actor) => {
      const app = appWith();
      const [host, child] = [await openTab({}, appWith()), await openTab({}, app)];
      const seen = valuesOf(child, 'auth');
      await [host, child][actor].dispatch(LOGOUT);
      await eventually(() => child.state().auth).toEqual(LOGGED_OUT);

      host.destroy();
      await eventually(() => child.connection.role()).toBe('host');
      expect(seen).toEqual([{ token: 't1' }, LOGGED_OUT]);
      expect(app.storage.auth).toEqual(LOGGED_OUT);
    },
  );

  it('is not restored when a lazy state loads, in a child or in the next host', async () => {
    const [host, child] = [await openTab({}, appWith()), await openTab({}, appWith())];
    const stale = plugin((state, action, next) =>
      next(action instanceof UpdateState ? { ...state, auth: { token: 't1' } } : state, action),
    );
    @State({ name: 'later' })
    @Injectable()
    class LaterState {}
    await host.dispatch(LOGOUT);
    await eventually(() => child.state().auth).toEqual(LOGGED_OUT);
    const seen = valuesOf(child, 'auth');

    child.loadLazily(provideStates([ReportsState]), stale);
    host.destroy();
    await eventually(() => child.connection.role()).toBe('host');
    child.loadLazily(provideStates([LaterState]));
    expect(seen).toEqual([LOGGED_OUT]);
  });

  it.each([
    ['no filter', undefined],
    ['a pattern', /auth|count/],
    ['a function', ({ data: _, ...rest }: any) => rest],
  ])('is not kept by a tab that opens later, with %s', async (_, filter) => {
    const host = await openTab({ filter }, appWith());
    await host.dispatch(LOGOUT);
    const late = await openTab({ filter }, appWith({ auth: { token: 't1' }, data: 'mine' }));
    expect(late.state()).toMatchObject({ auth: LOGGED_OUT, data: filter ? 'mine' : null });
  });

  it('stays removed through takeovers by tabs that do not have its class', async () => {
    const [first, second] = [await openTab({}, appWith()), await openTab()];
    await first.dispatch(LOGOUT);
    first.destroy();
    await eventually(() => second.connection.role()).toBe('host');
    expect(second.state()).not.toHaveProperty('auth');
    expect((await openTab({}, appWith())).state().auth).toEqual(LOGGED_OUT);
  });

  it('is gone though the filter is written for a state that has it', async () => {
    const filter = (state: any) => ({ ...state, auth: { isIn: !!state.auth.token } });
    const [, child] = [await openTab({ filter }, appWith()), await openTab({ filter }, appWith())];
    expect(await child.dispatch(LOGOUT)).toEqual(['next', 'complete']);
    expect([child.state().auth, child.errors]).toEqual([LOGGED_OUT, []]);
  });

  it('is not restored by a storage that answers only after a takeover', async () => {
    const storage = new Subject<object>();
    const slow = plugin((state, action, next) => {
      if (!(action instanceof InitState)) return next(state, action);
      const store = inject(Store);
      return storage.pipe(mergeMap((stored) => next({ ...store.snapshot(), ...stored }, action)));
    });
    const host = await openTab({}, appWith());
    const child = await openTab({}, { ...appWith(), providers: [slow] });
    await host.dispatch(LOGOUT);
    host.destroy();
    await eventually(() => child.connection.role()).toBe('host');
    storage.next({ auth: { token: 't1' } });
    expect(child.state().auth).toEqual(LOGGED_OUT);
  });

  it("takes a child's form updates, which the next login needs", async () => {
    const forms = plugin((state, action, next) =>
      next(
        action.payload ? setValue(state, action.payload.path, action.payload.value) : state,
        action,
      ),
    );
    const app = () => ({ ...appWith(), providers: [...appWith().providers, forms] });
    const [host, child] = [await openTab({}, app()), await openTab({}, app())];
    await child.dispatch(LOGOUT);
    child.store.dispatch({
      type: '[Forms] Update Form Value',
      payload: { path: 'auth.token', value: 'typed' },
    });
    expect(child.state().auth.token).toBe('typed');
    await eventually(() => host.state().auth).toEqual({ token: 'typed' });
    expect(child.errors).toEqual([]);
  });

  it('is gone from a tab that was frozen meanwhile', async () => {
    const [host, child] = [await openTab({}, appWith()), await openFreezableTab({}, appWith())];
    child.freeze();
    await host.dispatch(LOGOUT);
    child.resume();
    await eventually(() => child.state().auth).toEqual(LOGGED_OUT);
  });

  it('is gone from a child whose next host never had it', async () => {
    const config = { messageHandler: new JsonBus().provider };
    const [host, child] = [
      await startApp(true, config, appWith()),
      await startApp(false, config, appWith()),
    ];
    await child.connection.whenSynced();
    host.destroy();
    await startApp(true, config);
    await eventually(() => child.state().auth).toEqual(LOGGED_OUT);
  });

  it("leaves alone a child's own lazy state, which no host has sent", async () => {
    const [host, child] = [await openTab({}, appWith()), await openTab({}, appWith())];
    child.loadLazily(provideStates([ReportsState]));
    child.store.reset({ ...child.state(), reports: ['mine'] });
    await host.dispatch(LOGOUT);
    await eventually(() => child.state().auth).toEqual(LOGGED_OUT);
    expect(child.state().reports).toEqual(['mine']);
  });
});

describe('a host that steps down', () => {
  it.each([
    ['a slice', /count|data/, LOGGED_OUT],
    [
      'a part of a slice',
      (state: any) => ({ ...state, auth: { user: 'someone' } }),
      { user: 'someone' },
    ],
  ])('keeps nothing that its filter hid: %s', async (_, filter, auth) => {
    const first = await openFreezableTab({ filter }, appWith());
    const second = await openTab({ filter }, appWith({}));
    await first.dispatch(new Add());
    first.freeze();
    expect(first.state()).toEqual({ count: 1, data: null, auth });

    await eventually(() => second.connection.role()).toBe('host');
    first.resume();
    await first.connection.whenSynced();
    second.destroy();
    await eventually(() => first.connection.role()).toBe('host');
    expect(first.state()).toEqual({ count: 1, data: null, auth });
  });

  it('does not fall back on what it had when the next host drops that', async () => {
    const [first, second] = [await openFreezableTab({}, appWith()), await openTab({}, appWith())];
    first.loadLazily(provideStates([ReportsState]));
    await first.dispatch(new AddReport('private'));
    first.freeze();
    await eventually(() => second.connection.role()).toBe('host');
    await second.dispatch(LOGOUT);
    first.resume();
    await eventually(first.state).toEqual({ count: 0, data: null, reports: [], auth: LOGGED_OUT });
  });

  it('has its shared and local state still when it was the only tab', async () => {
    const tab = await openFreezableTab({ localStates: [DataState] });
    await tab.dispatch([new Add(2), new Put('mine')]);
    tab.freeze();
    tab.resume();
    await eventually(() => tab.connection.role()).toBe('host');
    expect(tab.state()).toEqual({ count: 2, data: 'mine' });
  });
});
