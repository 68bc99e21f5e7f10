import { inject, Injectable, provideAppInitializer } from '@angular/core';
import { State, Store } from '@ngxs/store';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { withPersistence } from '../../index';
import { eventually, plugin } from '../../test/apps';
import { Add, CounterState, DataState, Put } from '../../test/counter';
import { CoursesState, Edit, localFields, NO_COURSES } from '../../test/courses';
import { MemoryStorage } from '../../test/storage';
import { useTabs } from '../../test/tabs';
import * as engine from './tabs-engine';
import { IMPORT_ENGINE } from './tabs-loader';

const { openSharingTab } = useTabs();
const states = [CounterState, DataState, CoursesState];
const importing = (useValue: () => Promise<unknown>) => ({ provide: IMPORT_ENGINE, useValue });
const atStart = (work: (store: Store) => unknown) =>
  provideAppInitializer(() => void work(inject(Store)));

afterEach(() => void vi.useRealTimers());

describe('while the engine is on its way', () => {
  it("dispatches wait, and then run in order on the host's state", async () => {
    const options = { hostActions: [Put] };
    const host = await openSharingTab(['count', 'data'], options, { states });
    host.store.dispatch(new Add(5));
    const chunk = Promise.withResolvers<unknown>();
    let store!: Store;
    const providers = [
      importing(() => chunk.promise),
      atStart((own) => {
        store = own;
        store.dispatch([new Add(), new Put('on the host'), new Edit({ list: ['unshared'] })]);
      }),
    ];
    const booted = vi.fn((tab) => tab);
    const booting = openSharingTab(['count', 'data'], options, {
      states: [CounterState, CoursesState],
      providers,
    }).then(booted);
    await host.connection.flush();
    expect(store.snapshot()).toMatchObject({ count: 0, courses: { list: ['unshared'] } });
    expect(booted).not.toHaveBeenCalled();

    chunk.resolve(engine);
    const tab = await booting;
    await tab.connection.flush();
    for (const one of [host, tab])
      expect(one.state()).toMatchObject({ count: 6, data: 'on the host' });
  });

  it.each<[string, (store: Store) => unknown]>([
    ['store.reset', (store) => store.reset({})],
    ['a meta-reducer', (store) => store.dispatch({ type: 'Logout' })],
  ])('a logout by %s reaches the other tabs', async (_, logOut) => {
    const wipe = plugin((state, action, next) =>
      next(action.type === 'Logout' ? {} : state, action),
    );
    const host = await openSharingTab(['data']);
    host.store.dispatch(new Put('session'));
    const tab = await openSharingTab(['data'], {}, { providers: [wipe, atStart(logOut)] });
    await tab.connection.flush();
    expect([host.state().data, tab.state().data]).toEqual([undefined, undefined]);
  });

  describe('a meta-reducer that runs on the defaults', () => {
    @State({ name: 'filter', defaults: {} })
    @Injectable()
    class FilterState {}

    const states = [CoursesState, DataState, FilterState];
    const shared = ['courses', 'data', 'filter', 'lazy'];
    const ofUser = { data: 'token', filter: { text: 'mine' }, lazy: ['of the user'] };
    type Reducer = (state: object, isClear: boolean) => object;
    const reducing = (reduce: Reducer) =>
      plugin((state, action, next) => next(reduce(state, action.type === 'Clear'), action));

    /** The state of a host with a lazy state, after a new tab has run the meta-reducer. */
    async function hostAfter(reduce: Reducer) {
      const host = await openSharingTab(shared, {}, { states });
      host.store.reset({ ...host.state(), ...ofUser });
      const providers = [reducing(reduce), atStart((store) => store.dispatch({ type: 'Clear' }))];
      const tab = await openSharingTab(shared, {}, { states, providers });
      await tab.connection.flush();
      return host.state();
    }

    it('clears the lazy states too, if it returns the whole initial state', async () => {
      const state = await hostAfter((own, isClear) => (isClear ? structuredClone(own) : own));
      expect(JSON.stringify(state)).not.toMatch(/token|mine|of the user/);
    });

    it('resets nothing, if it copies the state at every action', async () => {
      expect(await hostAfter((own) => structuredClone(own))).toMatchObject(ofUser);
    });

    it('leaves the other states alone, if it renews only one', async () => {
      const state = await hostAfter((own, isClear) => (isClear ? { ...own, filter: {} } : own));
      expect(state).toMatchObject({ ...ofUser, filter: {} });
    });
  });

  it('bootstrap and the first actions wait three seconds at most, and the tab works alone after dispatchTimeout', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    const providers = [
      importing(() => new Promise(() => undefined)),
      atStart((store) => store.dispatch(new Add())),
    ];
    const features = [withPersistence({ storage: new MemoryStorage() })];
    const booting = openSharingTab(['count'], {}, { providers, features });
    await vi.advanceTimersByTimeAsync(3000);
    const tab = await booting;
    expect([tab.connection.status(), tab.state().count]).toEqual(['connecting', 1]);
    await vi.advanceTimersByTimeAsync(7000);
    expect([tab.connection.role(), tab.state().count]).toEqual(['host', 1]);
    expect(tab.errors).toMatchObject([{ code: 'timeout' }]);
  });

  it('an app that is destroyed never joins', async () => {
    const start = vi.fn();
    const chunk = Promise.withResolvers<unknown>();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    const booting = openSharingTab(['count'], {}, { providers: [importing(() => chunk.promise)] });
    await vi.advanceTimersByTimeAsync(3000);
    (await booting).destroy();
    chunk.resolve({ startEngine: start });
    await vi.advanceTimersByTimeAsync(0);
    expect([start.mock.calls, vi.getTimerCount()]).toEqual([[], 0]);
  });
});

describe('when the engine cannot be loaded', () => {
  const failingTwice = () =>
    importing(
      vi
        .fn()
        .mockRejectedValueOnce(new TypeError('Failed to fetch'))
        .mockRejectedValueOnce(new TypeError('Failed to fetch'))
        .mockResolvedValue(engine),
    );
  const shared = ['count', 'courses'];
  const options = { localFields, hostActions: [Add] };
  const addRow = (id: string) =>
    new Edit((courses) => ({ ...courses, list: [...courses.list, { id }], current: id }));

  it('the tab works alone, says why once, and merges its work when a later try succeeds', async () => {
    const host = await openSharingTab(shared, options, { states });
    host.store.dispatch(addRow('of the host'));
    const tab = await openSharingTab(shared, options, { states, providers: [failingTwice()] });
    tab.store.dispatch([addRow('first'), addRow('second'), new Add()]);
    expect([tab.connection.role(), tab.state().count, host.state().count]).toEqual(['host', 1, 0]);
    await expect(tab.connection.flush()).rejects.toMatchObject({ code: 'transport' });

    await eventually(() => tab.connection.role()).toBe('child');
    await tab.connection.flush();
    const list = expect.arrayContaining([{ id: 'of the host' }, { id: 'first' }, { id: 'second' }]);
    expect(host.state()).toMatchObject({ count: 1, courses: { list, current: 'of the host' } });
    expect(tab.state()).toMatchObject({ count: 1, courses: { list, current: 'second' } });
    expect(tab.errors).toMatchObject([
      { code: 'transport', message: expect.stringContaining('Failed to fetch') },
    ]);
  });

  it('nothing that is stored is lost, and the work is saved on top of it later', async () => {
    const storage = new MemoryStorage().with({
      count: 7,
      courses: { list: [{ id: 'stored' }], details: {} },
    });
    const features = [withPersistence({ storage, name: 'app' })];
    const tab = await openSharingTab(shared, options, {
      states,
      features,
      providers: [failingTwice()],
    });
    expect(tab.state().courses).toEqual(NO_COURSES);
    tab.store.dispatch(addRow('alone'));
    expect(tab.state().courses.list).toEqual([{ id: 'alone' }]);

    await eventually(() => storage.changes.length).toBeGreaterThan(0);
    expect(storage.state).toMatchObject({
      count: 7,
      courses: { list: [{ id: 'stored' }, { id: 'alone' }] },
    });
  });

  describe('a logout', () => {
    const ofUser = () => new MemoryStorage().with({ data: 'token', lazy: ['of the user'] });
    const open = (storage: MemoryStorage, ...providers: any[]) => {
      const features = [withPersistence({ storage, name: 'app' })];
      return openSharingTab(['data', 'lazy'], {}, { features, providers });
    };

    it('reaches the next host, if the page leaves first', async () => {
      const storage = ofUser();
      const tab = await open(storage, failingTwice());
      tab.store.reset({});
      tab.destroy();
      const next = await open(storage);
      await next.connection.flush();
      expect(JSON.stringify([next.state(), storage.state])).not.toMatch(/token|of the user/);
    });

    it('reaches the stored lazy states when the engine comes, and spares the next login', async () => {
      const storage = ofUser();
      const tab = await open(storage, failingTwice());
      tab.store.reset({});
      tab.store.dispatch(new Put('next'));
      await eventually(() => storage.state).toEqual({ data: 'next' });
    });
  });
});
