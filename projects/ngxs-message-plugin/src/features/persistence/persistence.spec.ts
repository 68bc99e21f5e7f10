import { inject, Injectable, provideAppInitializer } from '@angular/core';
import { provideRouter, withEnabledBlockingInitialNavigation } from '@angular/router';
import { Action, provideStates, State, type StateContext, Store } from '@ngxs/store';
import { finalize, NEVER } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  type Config,
  type PersistenceOptions,
  SyncConnection,
  withLocalWrites,
  withPersistence,
  withValueTypes,
} from '../../../index';
import { type AppOptions, eventually, plugin, startApp, valuesOf } from '../../../test/apps';
import { Add, CounterState, DataState, Put } from '../../../test/counter';
import { AddReport, ReportsState } from '../../../test/reports';
import { Logout, Open, UiState } from '../../../test/session';
import { MemoryStorage } from '../../../test/storage';
import { useTabs } from '../../../test/tabs';
import { STATE_KEEPER } from '../../context';

const { channel, openFreezableTab } = useTabs();

afterEach(() => void vi.useRealTimers());

const wipeOnLogout = plugin((state, action, next) =>
  next(action instanceof Logout ? {} : state, action),
);

const stored = (storage: MemoryStorage, more?: PersistenceOptions) =>
  withPersistence({ name: 'app', storage, ...more });

const SETUPS = [
  ['a fixed host', true, false],
  ['a fixed host with local writes', true, true],
  ['an elected host', 'auto', false],
  ['an elected host with local writes', 'auto', true],
] as const;

describe.each(SETUPS)('%s', (_, role, hasLocalWrites) => {
  async function start(
    feature: any,
    config: Config = {},
    options: AppOptions = {},
    as: any = role,
  ) {
    const features = [feature, hasLocalWrites ? [withLocalWrites()] : [], options.features ?? []];
    const app = await startApp(
      as,
      { messageHandler: 'broadcast', broadcastChannelName: channel(), ...config },
      { ...options, features: features.flat() },
    );
    const keeper = app.get(STATE_KEEPER);
    return { ...app, close: () => (app.destroy(), keeper?.closed) };
  }
  const startChild = (feature: any, options?: AppOptions) =>
    start(feature, {}, options, role === 'auto' && role);

  it('starts from what it last had, with every kind of value and no local slice', async () => {
    const storage = new MemoryStorage();
    const url = { name: 'url', is: (one: any) => one instanceof URL, encode: String };
    const options = {
      states: [CounterState, DataState, UiState],
      features: [withValueTypes({ ...url, decode: (text: string) => new URL(text) })],
      developmentMode: false,
    };
    const data = [
      new Map([[1n, new Date(5)]]),
      new Set([NaN]),
      undefined,
      new URL('https://a.test'),
    ];
    const first = await start(stored(storage), { localStates: [UiState] }, options);
    first.store.dispatch([new Put(data), new Add(2), new Open('settings')]);
    await first.close();

    const second = await start(stored(storage), { localStates: [UiState] }, options);
    expect(second.state()).toEqual({ count: 2, data, ui: 'home' });
    expect(Object.keys(storage.state!)).not.toContain('ui');
    expect([second.connection.status(), second.errors, second.unhandled]).toEqual([
      'synced',
      [],
      [],
    ]);
  });

  it('has the state for guards, for initializers that wait, and for its first actions', async () => {
    const storage = new MemoryStorage().with({ count: 5, data: 'stored' });
    storage.before = () => new Promise((resolve) => setTimeout(resolve));
    const seen: unknown[] = [];
    const canActivate = [() => seen.push(inject(Store).snapshot().count) > 0];
    const providers = [
      provideRouter(
        [{ path: '**', canActivate, children: [] }],
        withEnabledBlockingInitialNavigation(),
      ),
      provideAppInitializer(() => {
        const store = inject(Store);
        store.dispatch(new Put('early'));
        return inject(SyncConnection)
          .whenSynced()
          .then(() => seen.push(store.snapshot().count));
      }),
    ];
    const app = await start(stored(storage), {}, { providers });
    expect([seen, app.state()]).toEqual([[5, 5], { count: 5, data: 'early' }]);
  });

  it.each<[string, (store: Store) => unknown, object]>([
    ['a handler', (store) => store.dispatch(new Put(null)), { count: 5, data: null }],
    ['a meta-reducer', (store) => store.dispatch(new Logout()), {}],
    ['a reset', (store) => store.reset(store.snapshot()), { count: 0, data: null }],
    ['a reset of one slice', (store) => store.reset({ count: 0, data: 1 }), { count: 5, data: 1 }],
  ])('does not undo what %s clears at start-up', async (_, logOut, left) => {
    const storage = new MemoryStorage().with({ count: 5, data: 'secret' });
    const providers = [wipeOnLogout, provideAppInitializer(() => void logOut(inject(Store)))];
    const states = [CounterState, DataState, UiState];
    await (await start(stored(storage), { localStates: [UiState] }, { providers, states })).close();
    expect(storage.state).toEqual(left);
  });

  it('serves no child before it has its state', async () => {
    const storage = new MemoryStorage().with({ count: 5 });
    const first = await start(stored(storage));
    const child = await startApp(false, {
      messageHandler: 'broadcast',
      broadcastChannelName: channel(),
    });
    await child.connection.whenSynced();
    const counts = valuesOf(child, 'count');
    await first.close();
    let hellos = 0;
    child.connection.traffic$.subscribe(
      ({ message }) => (hellos += Number(message.type === 'hello')),
    );
    storage.before = () => vi.waitUntil(() => hellos > 1);
    await start(stored(storage));
    await child.dispatch(new Add());
    expect(counts).toEqual([5, 6]);
  });

  it("saves a child's changes, and the child saves nothing", async () => {
    const [storage, childs] = [new MemoryStorage(), new MemoryStorage()];
    childs.before = vi.fn();
    await start(stored(storage));
    const child = await startChild(stored(childs));
    await child.dispatch(new Add(3));
    await eventually(() => storage.state).toEqual({ count: 3, data: null });
    expect(childs.before).not.toHaveBeenCalled();
  });

  it('keeps the slice of a lazy state for it, and leaves nothing after a logout', async () => {
    const storage = new MemoryStorage().with({ reports: ['stored'], data: 'secret' });
    const first = await start(stored(storage));
    await first.dispatch(new Add());
    await first.close();

    const second = await start(stored(storage));
    second.loadLazily(provideStates([ReportsState]));
    await second.dispatch(new AddReport('new'));
    expect(second.state().reports).toEqual(['stored', 'new']);
    await second.close();

    const third = await start(stored(storage), {}, { providers: [wipeOnLogout] });
    await third.dispatch(new Logout());
    await eventually(() => storage.state).toEqual({});
    expect(storage.changes.at(-1)?.removed.toSorted()).toEqual(['count', 'data', 'reports']);
  });

  it('does not store what a handler has left half done as the window closes', async () => {
    @State({ name: 'loading', defaults: false })
    @Injectable()
    class LoadingState {
      @Action({ type: 'Load' })
      load(context: StateContext<boolean>) {
        context.setState(true);
        return NEVER.pipe(finalize(() => context.setState(false)));
      }
    }
    const storage = new MemoryStorage();
    const app = await start(stored(storage), {}, { states: [LoadingState] });
    app.store.dispatch({ type: 'Load' });
    await eventually(() => storage.state).toEqual({ loading: true });
    await app.close();
    expect(storage.state).toEqual({ loading: false });
  });

  it('migrates an earlier version, once', async () => {
    const storage = new MemoryStorage().with({ counter: 4 }, { version: 1 });
    const migrate = vi.fn(async ({ counter }: any, from: number) => ({ count: counter + from }));
    await (await start(stored(storage, { version: 3, migrate }))).close();
    const app = await start(stored(storage, { version: 3, migrate }));
    expect([app.state(), migrate.mock.calls.length]).toEqual([{ count: 5, data: null }, 1]);
  });

  const fail = () => Promise.reject(new Error('Broken'));
  const unknownType = { $: 'object', v: [], type: 'money' };

  it.each<[string, string, object, PersistenceOptions?]>([
    ['storage', '"migrate" failed for version 0 (Broken)', {}, { version: 1, migrate: fail }],
    ['storage', 'must return the state', {}, { version: 1, migrate: () => undefined }],
    ['config', 'no "migrate"', {}, { version: 1 }],
    ['version', 'later release', { format: 2, slices: 'anything' }],
    ['storage', 'damaged', { slices: [null] }],
    ['storage', '"data" cannot be read', { slices: [{ name: 'data', json: '{' }] }],
    ['storage', '"money"', { slices: [{ name: 'data', json: JSON.stringify([unknownType]) }] }],
  ])('reports %s: %s, and leaves the record alone', async (code, text, record, options) => {
    const storage = new MemoryStorage().with({ count: 5 }, record);
    const before = [...storage.texts];
    const app = await start(stored(storage, options));
    await app.dispatch(new Add());
    expect(app.state()).toEqual({ count: 1, data: null });
    await app.close();
    expect(app.errors).toMatchObject([{ code, message: expect.stringContaining(text) }]);
    expect([...storage.texts]).toEqual(before);
  });

  it('starts with no IndexedDB, and says so', async () => {
    const app = await start(withPersistence());
    expect(await app.dispatch(new Add())).toEqual(['next', 'complete']);
    expect(app.errors).toMatchObject([
      { code: 'unsupported', message: expect.stringMatching(/IndexedDB/) },
    ]);
  });
});

describe('a host', () => {
  async function start(storage: MemoryStorage, more?: PersistenceOptions, config?: Config) {
    const app = await startApp(true, { ...config }, { features: [stored(storage, more)] });
    const keeper = app.get(STATE_KEEPER);
    return { ...app, close: () => (app.destroy(), keeper?.closed) };
  }

  it('saves the first change at once, later ones within a second, and only what changed', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    const storage = new MemoryStorage().with({ count: 0, data: 'large' });
    const { store } = await start(storage);
    await vi.advanceTimersByTimeAsync(5000);
    store.dispatch(new Add());
    await vi.advanceTimersByTimeAsync(1);
    expect(storage.state?.['count']).toBe(1);
    for (let count = 0; count < 50; count++) {
      store.dispatch(new Add());
      await vi.advanceTimersByTimeAsync(10);
    }
    await vi.advanceTimersByTimeAsync(499);
    expect(storage.state?.['count']).toBe(51);
    expect(storage.changes.map(({ changed }) => changed)).toEqual([['count'], ['count']]);
  });

  it('saves when its page hides', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const storage = new MemoryStorage().with({ count: 0, data: null });
    (await start(storage)).store.dispatch(new Add());
    vi.spyOn(document, 'hidden', 'get').mockReturnValue(true);
    document.dispatchEvent(new Event('visibilitychange', { bubbles: true }));
    await vi.waitFor(() => expect(storage.changes).toHaveLength(1), { interval: 0 });
  });

  it('saves when its last child leaves, which may be the end of a worker', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    const storage = new MemoryStorage().with({ count: 0, data: null });
    const config = { messageHandler: 'broadcast', broadcastChannelName: channel() } as const;
    const { store, connection } = await start(storage, {}, config);
    const [first, last] = [await startApp(false, config), await startApp(false, config)];
    await last.connection.whenSynced();
    await first.connection.whenSynced();
    await vi.advanceTimersByTimeAsync(900);
    store.dispatch(new Add());
    await vi.waitFor(() => expect(storage.state?.['count']).toBe(1), { interval: 10 });
    store.dispatch(new Add());
    first.destroy();
    await vi.waitFor(() => expect(connection.peers()).toHaveLength(1), { interval: 0 });
    expect(storage.state?.['count']).toBe(1);
    last.destroy();
    await vi.waitFor(() => expect(storage.state?.['count']).toBe(2), { interval: 0 });
  });

  it('reports a full disk once, goes on, and saves when there is room', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    const storage = new MemoryStorage().with({ count: 0, data: null });
    const app = await start(storage);
    storage.before = () => Promise.reject(new Error('The disk is full'));
    app.store.dispatch(new Add());
    await vi.advanceTimersByTimeAsync(12_000);
    expect(app.errors).toMatchObject([{ code: 'storage', message: expect.stringMatching(/full/) }]);
    storage.before = undefined;
    await vi.advanceTimersByTimeAsync(5000);
    expect(storage.state).toEqual({ count: 1, data: null });
    expect(await app.close()).toBeUndefined();
  });

  it('leaves out what is not data, and says where', async () => {
    const storage = new MemoryStorage();
    const app = await start(storage);
    app.store.dispatch(new Put({ kept: 1, onClick: () => undefined }));
    await app.close();
    expect(storage.state?.['data']).toEqual({ kept: 1 });
    expect(app.errors).toMatchObject([{ code: 'not-serializable', path: 'data.onClick' }]);
  });

  it('remembers which writes it holds, so that a child repeats none after a restart', async () => {
    const storage = new MemoryStorage();
    const config: Config = { messageHandler: 'broadcast', broadcastChannelName: channel() };
    const features = [stored(storage), withLocalWrites()];
    const host = await startApp(true, config, { features });
    const child = await startApp(false, config, { features });
    await child.connection.whenSynced();
    // The host merges the write and then undoes it, and the child hears of neither.
    const { postMessage } = BroadcastChannel.prototype;
    const deaf = vi.spyOn(BroadcastChannel.prototype, 'postMessage').mockImplementation(function (
      this: BroadcastChannel,
      message,
    ) {
      if (!['patch', 'results', 'snapshot'].includes(message.type)) postMessage.call(this, message);
    });
    child.store.dispatch(new Put('written'));
    await eventually(() => host.state().data).toBe('written');
    host.store.dispatch(new Put(null));
    const keeper = host.get(STATE_KEEPER);
    host.destroy();
    await keeper?.closed;
    deaf.mockRestore();

    const next = await startApp(true, config, { features });
    await eventually(() => child.connection.pendingWrites()).toBe(0);
    expect([next.state().data, child.state().data]).toEqual([null, null]);
  });
});

describe('among tabs', () => {
  const open = (storage: MemoryStorage) => openFreezableTab({}, { features: [stored(storage)] });

  it('a running store beats a stored one, and the new host goes on saving', async () => {
    const storage = new MemoryStorage();
    const [first, second] = [await open(storage), await open(storage)];
    await second.dispatch(new Add());
    await eventually(() => storage.state?.['count']).toBe(1);
    storage.with({ count: 99 });
    const counts = valuesOf(second, 'count');
    first.destroy();
    await eventually(() => storage.state).toEqual({ count: 1, data: null });
    await second.dispatch(new Add());
    await eventually(() => storage.state?.['count']).toBe(2);
    expect(counts).toEqual([1, 2]);
  });

  it.each(['host', 'child'])('a %s that slept through a logout wakes to that', async (role) => {
    const storage = new MemoryStorage().with({ count: 5, data: 'secret' });
    const options = { features: [stored(storage)], providers: [wipeOnLogout] };
    const tabs = [await openFreezableTab({}, options), await openFreezableTab({}, options)];
    const [sleeper, other] = role === 'host' ? tabs : tabs.toReversed();
    sleeper.freeze();
    await eventually(() => other.connection.role()).toBe('host');
    await other.dispatch(new Logout());
    await eventually(() => storage.state).toEqual({});
    other.destroy();
    sleeper.resume();
    await eventually(() => sleeper.connection.role()).toBe('host');
    expect(sleeper.state()).toEqual({ count: 0, data: null });
  });

  it('a later host saves for a store that was only slow to find the storage empty', async () => {
    const storage = new MemoryStorage();
    let answer!: (value?: unknown) => void;
    const answered = new Promise((resolve) => (answer = resolve));
    storage.before = () => answered;
    const [first, second] = [await open(storage), await open(storage)];
    answer();
    await eventually(() => storage.state).toBeDefined();
    first.destroy();
    await eventually(() => second.connection.role()).toBe('host');
    await second.dispatch(new Add());
    await eventually(() => storage.state?.['count']).toBe(1);
  });

  it('a tab of a later version migrates the store that it takes over', async () => {
    const storage = new MemoryStorage().with({ count: 5 }, { version: 1 });
    const migrate = vi.fn((state: any, from: number) => ({ ...state, data: `from ${from}` }));
    const tabs = [];
    for (const version of [1, 2, 2]) {
      tabs.push(await openFreezableTab({}, { features: [stored(storage, { version, migrate })] }));
    }
    for (const at of [1, 2]) {
      tabs[at - 1].destroy();
      await eventually(() => tabs[at].connection.role()).toBe('host');
      await tabs[at].dispatch(new Add());
      await eventually(() => storage.state).toEqual({ count: 5 + at, data: 'from 1' });
    }
    expect(migrate).toHaveBeenCalledOnce();
  });

  it('a lone tab that wakes has again what its filter hides', async () => {
    const storage = new MemoryStorage().with({ count: 5, data: 'hidden' });
    const tab = await openFreezableTab({ filter: /count/ }, { features: [stored(storage)] });
    tab.freeze();
    tab.resume();
    await eventually(() => tab.state().data).toBe('hidden');
  });

  it('a lone tab that wakes keeps what a full disk refused', async () => {
    const storage = new MemoryStorage().with({ count: 5, data: null });
    const tab = await open(storage);
    storage.before = (call) => call === 'write' && Promise.reject(new Error('Full'));
    await tab.dispatch(new Add());
    await eventually(() => tab.errors).toHaveLength(1);
    tab.freeze();
    tab.resume();
    await eventually(() => tab.connection.role()).toBe('host');
    expect(tab.state().count).toBe(6);
  });
});

it.each<[any, string]>([
  [{ name: '' }, '"name"'],
  [{ version: 1.5 }, '"version"'],
  [{ storage: localStorage }, '"storage"'],
  [{ keys: [] }, 'no option "keys"'],
  [{ omit: ['token'] }, '"omit"'],
  [{ initial: {} }, '"initial"'],
])('names a wrong option: %j', (options, text) => {
  expect(() => withPersistence(options)).toThrow(text);
});
