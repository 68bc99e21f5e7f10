import { Injectable } from '@angular/core';
import { provideStates, State, type StateContext } from '@ngxs/store';
import { describe, expect, it } from 'vitest';
import { ChildHandler, withLocalWrites, withPersistence } from '../../../index';
import { type App, eventually, plugin, startApp, valuesOf } from '../../../test/apps';
import { Add, CounterState, DataState, Put } from '../../../test/counter';
import { CoursesState, Edit, localFields, NO_COURSES } from '../../../test/courses';
import { startDesk } from '../../../test/desk';
import { MemoryStorage } from '../../../test/storage';
import { useTabs } from '../../../test/tabs';
import { TestNetwork } from '../../../testing';

const states = [CoursesState, CounterState];
const coursesOf = (app: App) => app.state().courses;

/** Puts the courses back to their defaults, as a reset plugin does. */
const resetter = plugin((state, action, next) =>
  next(action.type === 'Reset' ? { ...state, courses: { ...NO_COURSES } } : state, action),
);

async function start(paths = localFields) {
  const desk = await startDesk({ localFields: paths }, {}, { states, providers: [resetter] });
  const wire: string[] = [];
  for (const app of desk.all) {
    app.connection.traffic$.subscribe(({ direction, message }) => {
      const isSignOfLife = /^(heartbeat|p[io]ng)$/.test(message.type);
      if (direction === 'sent' && !isSignOfLife) wire.push(JSON.stringify(message));
    });
  }
  async function edit(app: App, change: Edit['change']) {
    app.store.dispatch(new Edit(change));
    await desk.network.flush();
  }
  return { ...desk, wire, edit };
}

describe('a local field', () => {
  it('has its own value in each window, while the rest of its state is shared', async () => {
    const { host, a, b, all, edit, wire, network } = await start();
    await edit(host, { current: { id: 'of host' }, list: ['first'] });
    await edit(a, (courses) => ({
      ...courses,
      current: { id: 'of a' },
      list: ['first', 'second'],
    }));
    a.get(ChildHandler).init();
    await eventually(() => wire.some((text) => text.includes('"snapshot"'))).toBe(true);
    await network.flush();

    const list = ['first', 'second'];
    expect(coursesOf(host)).toStrictEqual({ ...NO_COURSES, list, current: { id: 'of host' } });
    expect(coursesOf(a)).toStrictEqual({ ...NO_COURSES, list, current: { id: 'of a' } });
    expect(coursesOf(b)).toStrictEqual({ ...NO_COURSES, list });
    expect(wire.join()).not.toMatch(/current|isLoading|of a|of host/);
    expect(all.flatMap(({ errors }) => errors)).toEqual([]);
  });

  it.each(['host', 'a'] as const)('is no write when it alone changes in %s', async (name) => {
    const desk = await start();
    const seen = valuesOf(desk.b, 'courses');
    desk[name].store.dispatch(new Edit({ isLoading: true, current: { id: 1 } }));
    expect(desk[name].connection.pendingWrites()).toBe(0);
    await desk.network.flush();
    expect([desk.wire, seen.length]).toEqual([[], 1]);
  });

  it('keeps its reference, and so does its holder, when something else changes', async () => {
    const { host, a, edit } = await start();
    await edit(a, { current: { id: 1 }, details: { 1: { title: 'One', isLoading: true } } });
    const before = coursesOf(a);
    host.store.dispatch(new Add());
    await edit(host, { isLoading: true });
    expect(coursesOf(a)).toBe(before);
    await edit(host, { list: ['new'] });
    expect(coursesOf(a).current).toBe(before.current);
    expect(coursesOf(a).details).toBe(before.details);
  });

  it('stays through writes that cross', async () => {
    const { host, a, b, cross, all } = await start();
    await cross(
      [a, () => a.store.dispatch(new Edit({ list: [{ id: 'a' }], current: 'a' }))],
      [b, () => b.store.dispatch(new Edit({ details: { b: { isLoading: true } }, current: 'b' }))],
    );
    const shared = { ...NO_COURSES, list: [{ id: 'a' }], details: { b: {} } };
    expect([host, a, b].map(coursesOf)).toStrictEqual([
      shared,
      { ...shared, current: 'a' },
      { ...shared, current: 'b', details: { b: { isLoading: true } } },
    ]);
    expect(all.flatMap(({ errors }) => errors)).toEqual([]);
  });

  it.each(['host', 'a'] as const)('goes with its holder in %s, and stays gone', async (name) => {
    const desk = await start();
    await desk.edit(desk[name], { details: { 1: { title: 'One', isLoading: true } } });
    await desk.edit(desk.b, { details: {} });
    expect(coursesOf(desk[name]).details).toStrictEqual({});
    await desk.edit(desk.b, { details: { 1: { title: 'Again' } } });
    expect(coursesOf(desk[name]).details).toStrictEqual({ 1: { title: 'Again' } });
  });

  it('stays when an edit merely leaves the shared part at its defaults', async () => {
    const { host, a, b, edit } = await start();
    await edit(a, { list: ['last'], current: 'a' });
    await edit(host, { current: 'host' });
    await edit(b, { list: [] });
    expect([host, a].map((app) => coursesOf(app).current)).toEqual(['host', 'a']);
  });

  it('comes from the defaults and ngxsOnInit in a window that loads its state later', async () => {
    @State({ name: 'lazy', defaults: { rows: [], isLoading: false, current: null } })
    @Injectable()
    class LazyState {
      ngxsOnInit(context: StateContext<object>) {
        context.patchState({ current: 'from ngxsOnInit' });
      }
    }
    const { host, a, b, network } = await start(['lazy.current', 'lazy.isLoading']);
    a.store.reset({ ...a.state(), lazy: { rows: [1], isLoading: true, current: 'a' } });
    await network.flush();
    for (const app of [host, b]) {
      expect(app.state().lazy).toStrictEqual({ rows: [1] });
      app.loadLazily(provideStates([LazyState]));
      expect(app.state().lazy).toEqual({ rows: [1], isLoading: false, current: 'from ngxsOnInit' });
    }
  });
});

describe.each(['host', 'a'] as const)('a reset in %s', (name) => {
  const resets = {
    'a meta-reducer': (app: App) => app.store.dispatch({ type: 'Reset' }),
    'store.reset': (app: App) => app.store.reset({ count: 0, courses: { ...NO_COURSES } }),
  };

  describe.each(Object.entries(resets))('by %s', (_, reset) => {
    it.each([[['shared']], [[]]])('clears every local field when the list is %j', async (list) => {
      const desk = await start();
      for (const app of desk.all) await desk.edit(app, { list, current: 'own', isLoading: true });
      reset(desk[name]);
      await desk.network.flush();
      expect(desk.all.map(coursesOf)).toStrictEqual([NO_COURSES, NO_COURSES, NO_COURSES]);
      expect(desk.all.flatMap(({ errors }) => errors)).toEqual([]);
    });

    it('leaves what that window sets just afterwards', async () => {
      const desk = await start();
      await desk.edit(desk.b, { list: ['shared'], current: 'before' });
      reset(desk[name]);
      await desk.edit(desk[name], { list: ['new'], current: 'after' });
      expect(coursesOf(desk[name])).toEqual({ ...NO_COURSES, list: ['new'], current: 'after' });
      expect(coursesOf(desk.b)).toEqual({ ...NO_COURSES, list: ['new'] });
    });
  });

  it('to the initial state clears the fields of a state that this window never touched', async () => {
    const desk = await start();
    const initial = desk[name].state();
    await desk.edit(desk.b, { current: 'private' });
    desk[name].store.dispatch(new Add());
    desk[name].store.reset(initial);
    await desk.network.flush();
    expect(coursesOf(desk.b)).toEqual(NO_COURSES);
  });

  it.each(['Copy', '[Forms] Update Form'])(
    'is not what a meta-reducer does for %s',
    async (type) => {
      const reducer = plugin((state, action, next) => {
        if (action.type === 'Copy') return next(structuredClone(state), action);
        const emptied = { ...state, courses: { ...state.courses, current: null } };
        return next(action.type === type ? emptied : state, action);
      });
      const options = { states: [CoursesState, DataState], providers: [reducer] };
      const desk = await startDesk({ localFields }, {}, options);
      desk.b.store.dispatch([new Edit({ current: 'draft' }), new Put({ user: 1 })]);
      await desk.network.flush();
      if (type !== 'Copy') desk[name].store.dispatch(new Edit({ current: 'typed' }));
      desk[name].store.dispatch({ type });
      await desk.network.flush();
      expect(coursesOf(desk.b).current).toBe('draft');
    },
  );

  it('that removes the state clears its local fields, even if the state is back at once', async () => {
    const desk = await start();
    await desk.edit(desk.b, { current: 'before' });
    desk[name].store.reset({});
    await desk.edit(desk[name], () => ({ ...NO_COURSES, list: ['new'] }));
    expect(coursesOf(desk.b)).toEqual({ ...NO_COURSES, list: ['new'] });
  });
});

describe('in elected tabs', () => {
  const { openTab, openFreezableTab } = useTabs();
  const options = (...more: any[]) => ({
    states,
    providers: [resetter],
    features: [withLocalWrites({ localFields }), ...more],
  });

  it("a tab keeps its own fields through a takeover, and gets none of the closed tab's", async () => {
    const [first, second, third] = [
      await openTab({}, options()),
      await openTab({}, options()),
      await openTab({}, options()),
    ];
    first.store.dispatch(new Edit({ isLoading: true, list: ['shared'] }));
    second.store.dispatch(new Edit({ current: 'second' }));
    third.store.dispatch(new Edit({ current: 'third' }));
    first.destroy();
    await eventually(() => second.connection.peers().length && second.connection.role()).toBe(
      'host',
    );
    expect([second, third].map(coursesOf)).toStrictEqual([
      { ...NO_COURSES, list: ['shared'], current: 'second' },
      { ...NO_COURSES, list: ['shared'], current: 'third' },
    ]);
  });

  it.each([
    ['keeps them', new Add(), 'frozen'],
    ['loses them to a reset, also after a further takeover', { type: 'Reset' }, null],
  ])('a host that was frozen %s', async (_, action, current) => {
    const frozen = await openFreezableTab({}, options());
    const [second, third] = [await openTab({}, options()), await openTab({}, options())];
    frozen.store.dispatch(new Edit({ current: 'frozen' }));
    frozen.freeze();
    await eventually(() => second.connection.peers().length && second.connection.role()).toBe(
      'host',
    );
    second.store.dispatch(action);
    second.store.dispatch(new Edit({ list: ['later'] }));
    second.destroy();
    await eventually(() => third.connection.role()).toBe('host');
    frozen.resume();
    await eventually(() => coursesOf(frozen)).toEqual({ ...NO_COURSES, list: ['later'], current });
  });

  it('a reset that no host has confirmed counts when its own tab takes over', async () => {
    const open = () => openTab({}, options());
    const [first, second, third] = [await open(), await open(), await open()];
    third.store.dispatch(new Edit({ current: 'private', list: ['shared'] }));
    await third.connection.flush();
    await second.connection.flush();
    first.destroy();
    second.store.dispatch({ type: 'Reset' });
    await eventually(() => coursesOf(third)).toEqual(NO_COURSES);
  });

  it('a tab that opens after a reset keeps what it sets as it starts', async () => {
    const first = await openTab({}, options());
    first.store.dispatch({ type: 'Reset' });
    const early = plugin((state, action, next) => {
      const isInit = action.constructor.type === '@@INIT';
      return next(
        isInit ? { ...state, courses: { ...NO_COURSES, current: 'own' } } : state,
        action,
      );
    });
    const second = await openTab({}, { ...options(), providers: [early] });
    expect(coursesOf(second).current).toBe('own');
  });
});

describe.each([true, 'auto'])('with persistence and the role %s', (role) => {
  const { channel } = useTabs();
  const open = (storage: MemoryStorage, paths = localFields) =>
    startApp(
      role,
      role === 'auto'
        ? { broadcastChannelName: channel() }
        : { messageHandler: new TestNetwork().transport() },
      { states, features: [withLocalWrites({ localFields: paths }), withPersistence({ storage })] },
    );

  it.each([
    ['is not stored', localFields, ['list', 'details']],
    ['that an earlier build stored is ignored', [], Object.keys(NO_COURSES)],
  ])('a local field %s', async (_, paths, storedKeys) => {
    const storage = new MemoryStorage();
    const first = await open(storage, paths);
    first.store.dispatch(new Edit({ list: ['saved'], isLoading: true, current: 1 }));
    await eventually(() => storage.state?.courses.list).toEqual(['saved']);
    expect(Object.keys(storage.state.courses)).toEqual(storedKeys);
    first.destroy();
    expect(coursesOf(await open(storage))).toStrictEqual({ ...NO_COURSES, list: ['saved'] });
  });
});

it('a malformed path is a config error before the app starts', () => {
  expect(() => withLocalWrites({ localFields: ['courses..current'] })).toThrow(
    '"courses..current"',
  );
  expect(() => withLocalWrites({ localFields: 'courses.current' as any })).toThrow(
    'array of paths',
  );
});
