import { inject, Injectable, provideAppInitializer } from '@angular/core';
import {
  Action,
  getActionTypeFromInstance,
  provideStates,
  State,
  type StateContext,
  Store,
  UpdateState,
} from '@ngxs/store';
import { interval, tap } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { ChildHandler, withLocalWrites } from '../../../index';
import { actionsOf, eventually, plugin, startApp, valuesOf } from '../../../test/apps';
import { Add, CounterState, Fail, Put, Wait } from '../../../test/counter';
import { startDesk, states } from '../../../test/desk';
import { AddReport, ReportsState } from '../../../test/reports';
import { Open, UiState } from '../../../test/session';
import { AddItem, LoggedIn, login, Note, Toasts, WrongPassword } from '../../../test/shop';
import { useTabs } from '../../../test/tabs';
import { TestNetwork } from '../../../testing';

const { bootTab, openTab, openFreezableTab } = useTabs();

const idsOf = (app: { state(): any }) => app.state().cart.items.map(({ id }: any) => id);
const local = (more = {}) => ({ states, features: [withLocalWrites()], ...more });

describe('an action stays at home', () => {
  it('takes effect on the next line, and needs no host', async () => {
    const child = await startApp(false, { messageHandler: new TestNetwork().transport() }, local());
    child.store.dispatch(new AddItem('a'));
    expect([idsOf(child), child.connection.pendingWrites()]).toEqual([['a'], 1]);
  });

  it('with its side effects, its callback, its form and the actions that it dispatches', async () => {
    const { network, host, a, b, all } = await startDesk();
    const [heard, done] = [all.map(actionsOf), vi.fn()];
    expect(await a.dispatch(login('someone', done))).toEqual(['next', 'complete']);
    await network.flush();
    expect(all.map((app) => app.get(Toasts).shown)).toEqual([[], ['Welcome'], []]);
    expect(heard.map((seen) => seen.includes(`${LoggedIn.type}: SUCCESSFUL`))).toEqual([
      false,
      true,
      false,
    ]);
    expect([heard[0], done.mock.calls]).toEqual([[], [[]]]);
    expect([host.state(), b.state(), a.connection.pendingWrites()]).toEqual([
      a.state(),
      a.state(),
      0,
    ]);
    expect(all.flatMap(({ errors }) => errors)).toEqual([]);
  });

  it("with the app's own error class, and its cancellation", async () => {
    const { a, b } = await startDesk();
    expect((await a.dispatch(login()))[0]).toBeInstanceOf(WrongPassword);
    const [first, other] = [a.dispatch(new Wait()), b.dispatch(new Wait())];
    a.store.dispatch(new Wait());
    b.get(CounterState).gate.next();
    expect([await first, await other]).toEqual([['complete'], ['next', 'complete']]);
  });

  it('unless it is one of hostActions, which runs in order with the writes around it', async () => {
    const { network, host, a, b, cross } = await startDesk({ hostActions: [Add] });
    await cross([a, () => a.store.dispatch(new Add())], [b, () => b.store.dispatch(new Add())]);
    expect([a.state().count, a.get(CounterState).handled]).toEqual([2, []]);

    const seen: unknown[] = [];
    host.store
      .select((state: any) => `${state.cart.note} ${state.count}`)
      .subscribe((one) => seen.push(one));
    a.store.dispatch([new Note('before'), new Add(), new Note('after')]);
    await network.flush();
    expect(seen).toEqual([' 2', 'before 2', 'before 3', 'after 3']);
  });

  it('and one of mirrorActions reaches the other windows, after its effects', async () => {
    const { network, a, all } = await startDesk({}, { mirrorActions: [Note, Fail] });
    const heard = all.map((app) => {
      const seen = actionsOf(app);
      app.store
        .select((state: any) => state.cart.note)
        .subscribe((note) => note && seen.push(note));
      return seen;
    });
    await a.dispatch(new Note('text'));
    await a.dispatch(new Fail());
    await network.flush();
    const events = (type: string, end: string) => [`${type}: DISPATCHED`, `${type}: ${end}`];
    for (const seen of [heard[0], heard[2]]) {
      expect(seen).toEqual([
        'text',
        ...events(Note.type, 'SUCCESSFUL'),
        ...events(Fail.type, 'ERRORED'),
      ]);
    }
    expect(heard[1]).toHaveLength(5);
  });
});

describe('a write', () => {
  const wiper = plugin((state, action, next) =>
    next(action.type === 'Logout' ? {} : state, action),
  );

  it.each<[string, (store: Store) => unknown]>([
    ['store.reset', (store) => store.reset({})],
    ['a meta-reducer', (store) => store.dispatch({ type: 'Logout' })],
  ])('by %s logs out every window, and a late one brings nothing back', async (_, logout) => {
    const { network, a, b, all, cross } = await startDesk(
      {},
      { localStates: [UiState] },
      { states: [...states, UiState], providers: [wiper] },
    );
    await b.dispatch(login('someone'));
    await network.flush();
    await cross([a, () => logout(a.store)], [b, () => b.store.dispatch(login('renewed'))]);
    expect(all.map(({ state }) => state())).toEqual([{ ui: 'home' }, {}, { ui: 'home' }]);
    expect(b.errors).toMatchObject([{ code: 'conflict', path: 'auth' }]);
    expect(console.warn).toHaveBeenCalledOnce();

    await b.dispatch(login('again'));
    await network.flush();
    for (const app of all) expect(app.state().auth).toEqual({ user: 'again' });
  });

  it.each(['first', 'last'])(
    'that resets to the defaults leaves nothing of one that crosses it, arriving %s',
    async (order) => {
      const { network, host, a, b, all, cross } = await startDesk();
      const defaults = host.state();
      await b.dispatch(new Note('token 1'));
      await network.flush();
      const writes: Parameters<typeof cross> = [
        [a, () => a.store.reset(defaults)],
        [
          b,
          () => b.store.dispatch(order === 'first' ? new Note('token 2') : new AddItem('private')),
        ],
      ];
      await cross(...(order === 'first' ? writes : writes.reverse()));
      for (const app of all) expect(app.state()).toEqual(defaults);
    },
  );

  it('that wipes and starts anew at once leaves nothing of one before it', async () => {
    const { a, b, all, cross } = await startDesk();
    await cross(
      [b, () => b.store.dispatch(new AddItem('private'))],
      [
        a,
        () => [{}, { cart: { items: [], note: 'next' } }].forEach((state) => a.store.reset(state)),
      ],
    );
    for (const app of all) expect(app.state()).toEqual({ cart: { items: [], note: 'next' } });
  });

  it("that wipes also ends a lazy slice that only another window's storage had", async () => {
    const storage = plugin((state, action, next) =>
      next(action instanceof UpdateState ? { ...state, reports: ['private'] } : state, action),
    );
    const { network, a, open } = await startDesk();
    const other = await open(false, { providers: [storage] });
    other.loadLazily(provideStates([ReportsState]));
    expect(other.state().reports).toEqual(['private']);
    a.store.reset({});
    await network.flush();
    expect(other.state()).toEqual({ reports: [] });
  });

  it('is not what initialisation sets, which yields to the host', async () => {
    @State({ name: 'draft', defaults: { from: 'defaults' } })
    @Injectable()
    class DraftState {
      ngxsOnInit(context: StateContext<object>) {
        context.setState({ from: 'ngxsOnInit' });
      }
    }
    const restorer = plugin((state, action, next) =>
      next(
        /^@@/.test(getActionTypeFromInstance(action)!) ? { ...state, count: 99 } : state,
        action,
      ),
    );
    const { network, host, a, open } = await startDesk();
    a.store.reset({ ...a.state(), draft: { from: 'a' } });
    await network.flush();
    const late = await open(false, { providers: [restorer] });
    const seen = [late, host].map((app) => valuesOf(app, 'draft'));
    for (const app of [late, host]) app.loadLazily(provideStates([DraftState]));
    await network.flush();
    expect(seen).toEqual([[{ from: 'a' }], [{ from: 'a' }]]);
    expect([late.state().count, host.state().count]).toEqual([0, 0]);
  });

  it('before the first snapshot is merged into it', async () => {
    const { network, a, all, open } = await startDesk();
    await a.dispatch([new AddItem('first'), new Note('kept')]);
    await network.flush();
    const early = provideAppInitializer(() => void inject(Store).dispatch(new AddItem('early')));
    const late = await open(false, { providers: [early] });
    for (const app of [...all, late])
      expect([idsOf(app), app.state().cart.note]).toEqual([['first', 'early'], 'kept']);
  });

  it('before the first snapshot brings back nothing that was stored before a logout', async () => {
    const { network, host, a, open } = await startDesk();
    a.store.reset({});
    await network.flush();
    const stale = plugin((state, action, next) =>
      next(
        getActionTypeFromInstance(action) === '@@INIT'
          ? { ...state, cart: { items: [{ id: 'secret' }], note: '' } }
          : state,
        action,
      ),
    );
    const early = provideAppInitializer(() => void inject(Store).dispatch(new Note('new')));
    const late = await open(false, { providers: [stale, early] });
    for (const app of [host, late]) expect(app.state().cart).toEqual({ items: [], note: 'new' });
  });

  it('to a lazy state that only its window has is kept for those that load it later', async () => {
    const { network, host, a, b, cross } = await startDesk();
    for (const app of [a, b]) app.loadLazily(provideStates([ReportsState]));
    await network.flush();
    expect(host.state()).not.toHaveProperty('reports');
    await cross(
      [a, () => a.store.dispatch(new AddReport('a'))],
      [b, () => b.store.dispatch(new AddReport('b'))],
    );
    host.loadLazily(provideStates([ReportsState]));
    await host.dispatch(new AddReport('host'));
    await network.flush();
    for (const app of [host, a, b])
      expect([app.state().reports, app.errors]).toEqual([['a', 'b', 'host'], []]);
  });

  it('leaves a lazy state its defaults when it loads after a logout', async () => {
    const { network, a, b } = await startDesk();
    a.loadLazily(provideStates([ReportsState]));
    await a.dispatch(new AddReport('private'));
    await network.flush();
    a.store.reset({});
    await network.flush();
    b.loadLazily(provideStates([ReportsState]));
    expect(b.state()).toEqual({ reports: [] });
    await b.dispatch(new AddReport('new'));
    await network.flush();
    expect(a.state()).toEqual({ reports: ['new'] });
  });

  it("is made known to the host's plugins", async () => {
    const saved: unknown[] = [];
    const storage = plugin((state, action, next) =>
      next(state, action).pipe(tap(({ cart }: any) => saved.push(cart.note))),
    );
    const network = new TestNetwork();
    await startApp(true, { messageHandler: network.transport() }, local({ providers: [storage] }));
    const child = await startApp(false, { messageHandler: network.transport() }, local());
    await child.dispatch(new Note('save me'));
    await network.flush();
    expect(saved).toEqual(['', 'save me']);
  });

  it('goes without what cannot be sent, which is reported once', async () => {
    const { network, host, a } = await startDesk({}, {}, { developmentMode: false });
    for (const text of ['one', 'two']) {
      await a.dispatch(new Put({ text, run: () => text }));
      await network.flush();
    }
    expect([host.state().data, a.errors]).toMatchObject([
      { text: 'two' },
      [{ code: 'not-serializable', path: 'data.run' }],
    ]);
  });

  it('to a local state, or with sharedStates to one that is not listed, stays', async () => {
    const { network, host, a } = await startDesk(
      {},
      { sharedStates: ['cart'] },
      { states: [...states, UiState] },
    );
    await a.dispatch([new Open('secret'), new Add()]);
    expect(a.connection.pendingWrites()).toBe(0);
    await a.dispatch(new Note('shared'));
    await network.flush();
    expect(host.state()).toMatchObject({ ui: 'home', count: 0, cart: { note: 'shared' } });
    expect(JSON.stringify(network.messages)).not.toContain('secret');
  });
});

describe('a window shows its own writes', () => {
  it('each once and for good, while the others write too', async () => {
    const { network, host, a } = await startDesk();
    network.latency = 5;
    const seen: unknown[] = [];
    a.store.select((state: any) => state.cart.note).subscribe((note) => seen.push(note));
    const text = 'the quick brown fox';
    for (const letter of text) {
      await a.dispatch(new Note(a.state().cart.note + letter));
      await host.dispatch(new AddItem(`${letter}${seen.length}`));
      await eventually(() => idsOf(a).length).toBeGreaterThan(seen.length - 4);
    }
    await eventually(() => host.state().cart.note).toBe(text);
    expect(seen).toEqual([...text, ''].map((_, length) => text.slice(0, length)));
    expect(a.errors).toEqual([]);
  });

  it('as its own objects, once they are confirmed and through later patches and a resync', async () => {
    const { network, host, a } = await startDesk();
    await a.dispatch(new AddItem('mine'));
    const { cart } = a.state();
    const emitted = valuesOf(a, 'cart');
    await network.flush();
    expect([a.state().cart === cart, emitted.length]).toEqual([true, 1]);
    await host.dispatch(new AddItem('theirs'));
    a.get(ChildHandler).init();
    await eventually(() => idsOf(a)).toEqual(['mine', 'theirs']);
    expect(a.state().cart.items[0]).toBe(cart.items[0]);
  });

  it('as its own objects too when another window had made the same', async () => {
    const { network, host, a, b, cross } = await startDesk();
    await cross(
      [a, () => a.store.dispatch(new AddItem('same'))],
      [b, () => b.store.dispatch(new AddItem('same'))],
    );
    const [row] = b.state().cart.items;
    await host.dispatch(new AddItem('more'));
    await network.flush();
    expect([idsOf(b), b.state().cart.items[0] === row, b.errors]).toEqual([
      ['same', 'more'],
      true,
      [],
    ]);
  });

  it('and hears of a conflict, when it is the later', async () => {
    const { a, b, all, cross } = await startDesk();
    await cross(
      [a, () => a.store.dispatch(new Note('a'))],
      [b, () => b.store.dispatch(new Note('b'))],
    );
    expect(all.map(({ state }) => state().cart.note)).toEqual(['b', 'b', 'b']);
    expect([a.errors, b.errors]).toMatchObject([[], [{ code: 'conflict', path: 'cart.note' }]]);
  });

  it('also of one with a write that had not left yet, and may answer that with another', async () => {
    const { network, host, a } = await startDesk();
    a.connection.errors$.subscribe(() => a.store.dispatch(new AddItem('answer')));
    network.latency = Infinity;
    await host.dispatch(new Note('theirs'));
    await a.dispatch(new AddItem('on its way'));
    await a.dispatch(new Note('mine'));
    await network.flush();
    expect([host.state().cart.note, a.errors]).toMatchObject([
      'mine',
      [{ code: 'conflict', path: 'cart.note' }],
    ]);
    expect(idsOf(host)).toEqual(['on its way', 'answer']);
  });

  it('and stays small while it is cut off, however long and however much it writes', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    try {
      const { network, host, a } = await startDesk();
      a.line.disconnect();
      for (let second = 0; second < 3600; second++) {
        a.store.dispatch(new Note(`at ${second}`));
        await vi.advanceTimersByTimeAsync(1000);
      }
      await host.dispatch(new AddItem('meanwhile'));
      expect(a.connection.pendingWrites()).toBe(3600);
      const before = network.messages.length;
      a.line.reconnect();
      await vi.advanceTimersByTimeAsync(3000);
      expect([a.state(), a.connection.pendingWrites()]).toEqual([host.state(), 0]);
      expect(host.state().cart).toEqual({ items: [{ id: 'meanwhile' }], note: 'at 3599' });
      expect(
        network.messages.slice(before).flatMap((message: any) => message.actions ?? []),
      ).toHaveLength(2);
    } finally {
      vi.useRealTimers();
    }
  });
});

describe("tabs with the role 'auto'", () => {
  it('keep each write once when the host closes in the middle', async () => {
    const [host, a, b] = [
      await openTab({}, local()),
      await openTab({}, local()),
      await openTab({}, local()),
    ];
    const expected: string[] = [];
    for (let index = 0; index < 150; index++) {
      for (const [name, tab] of Object.entries({ a, b }))
        tab.store.dispatch(new AddItem(expected[expected.push(name + index) - 1]));
      if (index === 70) host.destroy();
      await new Promise((resolve) => setImmediate(resolve));
    }
    await eventually(() => [idsOf(a).sort(), idsOf(b).sort()]).toEqual([expected.sort(), expected]);
    expect([a.state(), a.errors, b.errors]).toEqual([b.state(), [], []]);
  });

  it('send their last writes as they close', async () => {
    const [host, child] = [await openTab({}, local()), await openTab({}, local())];
    await child.dispatch(new AddItem('on its way'));
    child.store.dispatch(new AddItem('last'));
    child.destroy();
    await eventually(() => idsOf(host)).toEqual(['on its way', 'last']);
  });

  it('keep polling through a takeover, also in a host that steps down', async () => {
    @State({ name: 'polls', defaults: {} })
    @Injectable()
    class PollState {
      @Action({ type: 'Poll' })
      poll(context: StateContext<any>, { name }: any) {
        return interval(2).pipe(tap((count) => context.patchState({ [name]: count })));
      }
    }
    const options = local({ states: [PollState] });
    const [first, second] = [await openFreezableTab({}, options), await openTab({}, options)];
    first.store.dispatch({ type: 'Poll', name: 'first' });
    second.store.dispatch({ type: 'Poll', name: 'second' });
    await eventually(() => Object.keys(first.state().polls)).toHaveLength(2);
    first.freeze();
    await eventually(() => second.connection.role()).toBe('host');
    first.resume();
    const { first: own, second: other } = second.state().polls;
    await eventually(() => second.state().polls.first).toBeGreaterThan(own + 10);
    await eventually(() => first.state().polls.second).toBeGreaterThan(other + 10);
    expect([...first.unhandled, ...second.unhandled]).toEqual([]);
  });

  it('keep a wiped state absent while a host steps down', async () => {
    const [first, second] = [await openFreezableTab({}, local()), await openTab({}, local())];
    first.store.reset({});
    await eventually(() => second.state()).toEqual({});
    const seen = valuesOf(first, 'cart');
    first.freeze();
    await eventually(() => second.connection.role()).toBe('host');
    first.resume();
    await second.dispatch(login('again'));
    await eventually(() => first.state()).toEqual({ auth: { user: 'again' } });
    expect(seen.filter(Boolean)).toEqual([]);
  });

  it("run a start-up action at once, and merge it into the host's state", async () => {
    const seen: unknown[] = [];
    const providers = [
      provideAppInitializer(() => {
        const store = inject(Store);
        store.dispatch(new AddItem(`tab ${seen.length}`));
        seen.push(store.snapshot().cart.items.length);
      }),
    ];
    const [first, second] = [
      await bootTab({}, local({ providers })),
      await bootTab({}, local({ providers })),
    ];
    expect([seen, idsOf(first), idsOf(second)]).toEqual([
      [1, 1],
      ['tab 0', 'tab 1'],
      ['tab 0', 'tab 1'],
    ]);
  });

  it('count a handler of UpdateState as a write', async () => {
    @State<string[]>({ name: 'menu', defaults: [] })
    @Injectable()
    class MenuState {
      @Action(UpdateState)
      list(context: StateContext<string[]>, { addedStates }: UpdateState) {
        context.setState((menu) => [...menu, ...Object.keys(addedStates!)]);
      }
    }
    const options = local({ states: [MenuState] });
    const [host, child] = [await openTab({}, options), await openTab({}, options)];
    child.loadLazily(provideStates([ReportsState]));
    await eventually(() => host.state().menu).toEqual(['reports']);
  });
});
