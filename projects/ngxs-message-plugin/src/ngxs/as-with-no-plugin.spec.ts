import { locks } from 'node:worker_threads';
import { inject, Injectable, provideAppInitializer } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import {
  Action,
  Actions,
  ofActionDispatched,
  provideStates,
  provideStore,
  State,
  type StateContext,
  Store,
  UpdateState,
  withNgxsPreboot,
} from '@ngxs/store';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { withLocalWrites, withNgxsHost } from '../../index';
import { bootstrap, eventually, plugin, startApp } from '../../test/apps';
import { Add, CounterState, DataState, Put } from '../../test/counter';
import { startDesk } from '../../test/desk';
import { useTabs } from '../../test/tabs';
import { TestNetwork } from '../../testing';

afterEach(() => void vi.useRealTimers());

describe.each(['host', 'a'] as const)('Actions in %s', (name) => {
  function countsSeenBy(actions: Actions, store: Store) {
    const seen: number[] = [];
    actions.pipe(ofActionDispatched(Add)).subscribe(() => seen.push(store.snapshot().count));
    return seen;
  }

  @State({ name: 'listener' })
  @Injectable()
  class ListenerState {
    readonly seen = countsSeenBy(inject(Actions), inject(Store));
  }

  it.each([
    ['a component', [CounterState], 1],
    ['a state', [CounterState, ListenerState], 0],
  ])('shows a listener in %s the state that it sees with no plugin', async (_, states, count) => {
    const plain = await createApplication({ providers: [provideStore(states)] });
    const desk = await startDesk({}, { mirrorActions: [Put] }, { states });
    for (const app of [plain.injector, desk[name]]) {
      const seen = countsSeenBy(app.get(Actions), app.get(Store));
      app.get(Store).dispatch(new Add());
      expect(seen).toEqual([count]);
    }
    plain.destroy();
  });

  it('completes when the app is destroyed', async () => {
    const app = (await startDesk())[name];
    const complete = vi.fn();
    app.get(Actions).subscribe({ complete });
    app.destroy();
    expect(complete).toHaveBeenCalledOnce();
  });
});

describe('what ngxsOnInit sets after a handler has written', () => {
  @State<string[]>({ name: 'steps', defaults: [] })
  @Injectable()
  class StepsState {
    @Action([UpdateState, { type: '@@INIT' }])
    start(context: StateContext<string[]>) {
      context.setState((steps) => [...steps, 'handler']);
    }

    ngxsOnInit(context: StateContext<string[]>) {
      context.setState((steps) => [...steps, 'ngxsOnInit']);
    }
  }

  it.each(['lazily', 'at the start'])(
    'stands in a state that only a child loads %s',
    async (when) => {
      const { host, a, open, network } = await startDesk();
      const child = when === 'lazily' ? a : await open(false, { states: [StepsState] });
      if (when === 'lazily') a.loadLazily(provideStates([StepsState]));
      expect(child.state().steps).toEqual(['handler', 'ngxsOnInit']);
      await network.flush();
      for (const app of [host, child]) expect(app.state().steps).toEqual(['handler', 'ngxsOnInit']);
    },
  );
});

describe('an action from ngxsOnInit', () => {
  const { openTab, bootTab, channel } = useTabs();

  @State({ name: 'starter' })
  @Injectable()
  class StarterState {
    ngxsOnInit(context: StateContext<unknown>) {
      context.dispatch({ type: 'Start' });
    }

    @Action({ type: 'Start' })
    start(context: StateContext<unknown>) {
      context.dispatch(new Add());
    }
  }

  const config = { localStates: ['starter', 'data'] };
  const starting = () => ({
    states: [CounterState, DataState, StarterState],
    features: [withLocalWrites()],
  });

  it("runs on the host's state in a new tab, and in a lone tab before bootstrap ends", async () => {
    const first = await bootTab(config, starting());
    expect(first.state().count).toBe(1);
    first.store.dispatch(new Add(4));
    const second = await bootTab(config, starting());
    expect(second.state().count).toBe(6);
    await eventually(() => first.state().count).toBe(6);
    expect([second.get(CounterState).handled.length, second.errors]).toEqual([1, []]);
  });

  it('waits for a busy host, with later actions of shared states in line behind it', async () => {
    const network = new TestNetwork();
    const line = network.transport();
    const host = await startApp(true, { ...config, messageHandler: line }, starting());
    host.store.dispatch(new Add(4));
    line.hold();
    const double = plugin((state, action, next) =>
      next(action.type === 'Double' ? { ...state, count: 2 * state.count } : state, action),
    );
    const options = { ...starting(), providers: [double] };
    const child = await startApp(
      false,
      { ...config, messageHandler: network.transport() },
      options,
    );
    child.store.dispatch([{ type: 'Double' }, new Put('local')]);
    expect(child.state()).toMatchObject({ count: 0, data: 'local' });
    line.release();
    await eventually(() => [host.state().count, child.state().count]).toEqual([12, 12]);
  });

  it('waits for a host that hangs, but for less than three seconds', async () => {
    const lock = JSON.stringify(['ngxs-message-plugin', channel()]);
    void locks.request(lock, () => new Promise(() => undefined));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    localStorage.setItem(`ngxs-message-plugin:tabs:${channel()}::host`, 'true');
    let store!: Store;
    const options = starting();
    const providers = [provideAppInitializer(() => void (store = inject(Store)))];
    const booting = bootTab(config, { ...options, providers });
    await vi.advanceTimersByTimeAsync(2500);
    expect(store.snapshot().count).toBe(0);
    await vi.advanceTimersByTimeAsync(400);
    expect((await booting).state().count).toBe(1);
  });

  it('runs at once in a lazy state of a tab that is in step', async () => {
    const options = { features: [withLocalWrites()] };
    await (await openTab(config, options)).dispatch(new Add(5));
    const second = await openTab(config, options);
    second.loadLazily(provideStates([StarterState]));
    expect(second.state().count).toBe(6);
  });
});

it('each wrapper of a method of NGXS passes on all that it is given', async () => {
  const places: [string, string, unknown[]][] = [
    ['', 'reset', [{ count: 1 }]],
    ['_stateStream', 'next', [{ count: 2 }]],
    ['_internalStateOperations', 'setStateToTheCurrentWithNew', [{ defaults: {} }]],
    ['_internalStateOperations._dispatcher', 'dispatchSingle', [new Add()]],
    ['_stateFactory', 'invokeActions', [new Add()]],
    ['_stateFactory._actionHandlerFactory', 'createActionHandler', ['count', vi.fn(), {}]],
    ['_stateFactory._actionRegistry', 'register', ['Other', vi.fn()]],
    ['_stateFactory._actionRegistry', 'get', ['Other']],
  ];
  const ownerAt = (store: Store, path: string): any =>
    path.split('.').reduce((owner: any, key) => (key ? owner[key] : owner), store);
  let originals: any[] = [];
  const spy = withNgxsPreboot(() => {
    const store = inject(Store);
    originals = places.map(([path, method]) => vi.spyOn(ownerAt(store, path), method));
  });
  const host = withNgxsHost({ messageHandler: new TestNetwork().transport() });
  const { store } = await bootstrap([provideStore([CounterState], spy, host)]);

  places.forEach(([path, method, args], index) => {
    originals[index].mockClear();
    expect(ownerAt(store, path)[method]).not.toBe(originals[index]);
    ownerAt(store, path)[method](...args, 'extra', method);
    expect(originals[index].mock.calls[0].slice(args.length)).toEqual(['extra', method]);
  });
});
