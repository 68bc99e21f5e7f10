import { inject, Injectable } from '@angular/core';
import {
  Action,
  getActionTypeFromInstance,
  provideStore,
  State,
  type StateContext,
  Store,
  withNgxsPreboot,
} from '@ngxs/store';
import { mergeMap, Subject, tap, timer } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { withNgxsMessagePlugin } from '../../index';
import {
  actionsOf,
  bootstrap,
  eventually,
  JsonBus,
  plugin,
  startApp,
  startPair,
  valuesOf,
} from '../../test/apps';
import { Add, CounterState, DataState, Put } from '../../test/counter';
import { Logout, Open, UiState, UserState } from '../../test/session';

const states = [CounterState, DataState, UiState, UserState];
const localStates = [UiState];
const WIPED = { count: 0, data: null, ui: 'home', user: null };

const is = (Class: { type: string }, action: unknown) =>
  getActionTypeFromInstance(action) === Class.type;
const copyOf = (action: object, more?: object) =>
  Object.assign(Object.create(Object.getPrototypeOf(action)), action, more);

/** The ways in which apps wipe their state on a logout. */
const WIPERS: Record<string, Parameters<typeof plugin>[0]> = {
  'passes another state': (_, action, next) => next(WIPED, action),
  'passes a copy of the action too': (_, action, next) => next(WIPED, copyOf(action)),
  'does so later': (_, action, next) => timer(1).pipe(mergeMap(() => next(WIPED, action))),
  'calls store.reset': (_, action, next) => {
    const store = inject(Store);
    store.reset(WIPED);
    return next(store.snapshot(), action);
  },
  'calls store.reset afterwards': (state, action, next) => {
    const store = inject(Store);
    return next(state, action).pipe(tap(() => store.reset(WIPED)));
  },
};

describe.each(Object.entries(WIPERS))("on a child's action, a meta-reducer that %s", (_, wipe) => {
  const wiper = plugin((state, action, next) =>
    is(Logout, action) ? wipe(state, action, next) : next(state, action),
  );

  it.each([true, false])(
    'shows each value once, and spares the host (first: %s)',
    async (isFirst) => {
      const config = { messageHandler: new JsonBus().provider, localStates };
      const start = (role: boolean) => {
        const both = [wiper, withNgxsMessagePlugin(role, config)];
        return bootstrap([provideStore(states), isFirst ? both : both.reverse()]);
      };
      const [host, child] = [await start(true), await start(false)];
      await host.dispatch(new Open('desk'));
      await child.dispatch([new Add(), new Open('chart')]);
      const [counts, panels] = [valuesOf(child, 'count'), valuesOf(host, 'ui')];

      expect(await child.dispatch(new Logout())).toEqual(['next', 'complete']);
      expect([counts, panels]).toEqual([[1, 0], ['desk']]);
      expect(child.state().ui).not.toBe('chart');
    },
  );

  it("still wipes the host's local state on the host's own action", async () => {
    const { host } = await startPair({ localStates }, { states, providers: [wiper] });
    await host.dispatch(new Open('desk'));
    await host.dispatch(new Logout());
    expect(host.state().ui).not.toBe('desk');
  });
});

describe('a wipe', () => {
  it('reaches the host though only a local state handles its action', async () => {
    const wiper = plugin((state, action, next) => next(is(Logout, action) ? {} : state, action));
    const { host, child, bus } = await startPair(
      { localStates },
      { states: [CounterState, UiState], providers: [wiper] },
    );
    await child.dispatch(new Open('chart'));
    await child.dispatch(new Add());
    await child.dispatch(new Logout());
    expect([host.state(), child.state()]).toEqual([{ ui: 'home' }, { count: 0, ui: 'login' }]);
    expect(JSON.stringify(bus.log)).not.toContain(Open.type);
  });

  it("by a handler spares the host's local state too", async () => {
    @State({ name: 'wiper' })
    @Injectable()
    class WiperState {
      readonly store = inject(Store);
      @Action(Logout)
      logout() {
        this.store.reset({ count: 5 });
      }
    }
    const { host, child } = await startPair(
      { localStates },
      { states: [CounterState, UiState, WiperState] },
    );
    await host.dispatch(new Open('desk'));
    await child.dispatch(new Logout());
    expect(host.state()).toEqual({ count: 5, ui: 'desk' });
  });
});

describe("what a handler sets off for a child's action", () => {
  const toasts = new Subject<string>();

  @State({ name: 'toast', defaults: '' })
  @Injectable()
  class ToastState {
    ngxsOnInit(context: StateContext<string>) {
      toasts.subscribe((text) => context.setState(text));
    }
  }

  @State({ name: 'flow' })
  @Injectable()
  class FlowState {
    @Action({ type: 'Sign out' })
    async signOut(context: StateContext<unknown>) {
      toasts.next('Bye');
      await Promise.resolve();
      return context.dispatch({ type: 'Wipe' });
    }
  }

  it("may write a local state's own slice on the host, and may not wipe it", async () => {
    const wiper = plugin((state, action, next) =>
      next(action.type === 'Wipe' ? {} : state, action),
    );
    const config = { localStates: [ToastState] };
    const { host, child } = await startPair(
      config,
      { states: [ToastState, FlowState], providers: [wiper] },
      {},
    );
    await child.dispatch({ type: 'Sign out' });
    expect(host.state()).toEqual({ toast: 'Bye' });
  });
});

describe('a plugin that hands on a copy of the action', () => {
  const copier = plugin((state, action, next) => next(state, copyOf(action)));

  it("does not make the host run local handlers for a child's", async () => {
    const { host, child } = await startPair({ localStates }, { states, providers: [copier] });
    await child.dispatch(new Logout());
    expect(host.state()).toMatchObject({ ui: 'home', user: null });
    expect(child.state()).toMatchObject({ ui: 'login', user: null });
  });

  it('does not show its sender a mirrored action twice', async () => {
    const { child, bus } = await startPair({ mirrorActions: [Add] }, { providers: [copier] });
    const other = await startApp(false, { messageHandler: bus.provider });
    await other.connection.whenSynced();
    const [own, theirs] = [actionsOf(child), actionsOf(other)];
    await child.dispatch(new Add());
    await eventually(() => theirs).toHaveLength(2);
    expect(own).toEqual(theirs);
  });

  it('changes its values once, and may add some in the child alone', async () => {
    const doubler = plugin((state, action, next) =>
      next(state, is(Add, action) ? copyOf(action, { amount: 2 * action.amount }) : action),
    );
    const stamper = plugin((state, action, next) => next(state, copyOf(action, { from: 'popup' })));
    const { host, child } = await startPair(
      {},
      { providers: [doubler] },
      { providers: [doubler, stamper] },
    );
    await child.dispatch(new Add(3));
    expect(host.get(CounterState).handled).toEqual([{ amount: 6, from: 'popup' }]);
  });

  it("keeps what it changes in the child alone, and the host's has the last word on a stranger", async () => {
    const setter = (value: string) =>
      plugin((state, action, next) => next(state, is(Put, action) ? new Put(value) : action));
    const child = { providers: [setter('redacted')] };
    const plain = await startPair({}, {}, child);
    const guarded = await startPair(
      { allowAction: () => true },
      { providers: [setter('cleaned')] },
      child,
    );
    for (const pair of [plain, guarded]) await pair.child.dispatch(new Put('secret'));
    expect([plain.host.state().data, guarded.host.state().data]).toEqual(['redacted', 'cleaned']);
    expect(JSON.stringify(plain.bus.log)).not.toContain('secret');
  });

  it('may make it sendable', async () => {
    const caller = plugin((state, action, next) =>
      next(state, typeof action.value === 'function' ? new Put(action.value()) : action),
    );
    const { child } = await startPair({}, { providers: [caller] });
    await child.dispatch(new Put(() => 'called'));
    expect(child.state().data).toBe('called');
  });
});

describe('patchState(action)', () => {
  class Static {
    static readonly type = 'Patch';
    readonly name = 'a';
  }
  class WithTypeAsPayload extends Static {
    readonly type = 'buy';
  }
  class ByGetter {
    readonly name = 'a';
    get type() {
      return 'Patch';
    }
  }
  @State({ name: 'profile', defaults: {} })
  @Injectable()
  class ProfileState {
    @Action({ type: 'Patch' })
    patch(context: StateContext<object>, action: object) {
      context.patchState(action);
    }
  }

  it.each([new Static(), new WithTypeAsPayload(), new ByGetter(), { name: 'a', type: 'Patch' }])(
    'writes the same fields for a child as for the host: %o',
    async (action) => {
      const alone = await startApp(true, {}, { states: [ProfileState] });
      const allowAction = (given: any) =>
        given.type === (action as any).type || given.type === 'Patch';
      const { child } = await startPair({ allowAction }, { states: [ProfileState] });
      for (const app of [alone, child]) await app.dispatch(action);
      expect(Object.entries(child.state().profile)).toEqual(Object.entries(alone.state().profile));
    },
  );
});

it('fails at start-up on an NGXS that is built differently, and names the versions that work', async () => {
  const change = withNgxsPreboot(
    () => void ((inject(Store) as any)._stateFactory._actionRegistry = undefined),
  );
  await expect(
    bootstrap([provideStore([], change, withNgxsMessagePlugin(true))]),
  ).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringMatching(/NGXS 20\.0\.2 to 22.*_actionRegistry/),
  });
});
