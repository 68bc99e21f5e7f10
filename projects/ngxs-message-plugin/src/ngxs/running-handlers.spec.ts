import { Injectable } from '@angular/core';
import { Action, State, type StateContext } from '@ngxs/store';
import { finalize, NEVER } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { SyncError } from '../../index';
import { actionsOf, eventually, startPair } from '../../test/apps';
import { useTabs } from '../../test/tabs';

const { openTab, openFreezableTab } = useTabs();

class SetLoading {
  static readonly type = 'Set loading';
  constructor(readonly loading: boolean) {}
}

class Load {
  static readonly type = 'By finalize';
}

@State({ name: 'loading', defaults: false })
@Injectable()
class LoadingState {
  @Action(SetLoading)
  set(context: StateContext<boolean>, { loading }: SetLoading) {
    context.setState(loading);
  }

  @Action(Load)
  byFinalize(context: StateContext<boolean>) {
    context.setState(true);
    return NEVER.pipe(finalize(() => context.setState(false)));
  }

  @Action({ type: 'By dispatch' })
  byDispatch(context: StateContext<boolean>) {
    context.dispatch(new SetLoading(true));
    return NEVER.pipe(finalize(() => context.dispatch(new SetLoading(false))));
  }

  @Action({ type: 'By signal' })
  bySignal(context: StateContext<boolean>) {
    context.setState(true);
    context.abortSignal.addEventListener('abort', () => context.setState(false));
    return new Promise(() => undefined);
  }

  @Action({ type: 'By an inner action' })
  byInnerAction(context: StateContext<boolean>) {
    return context.dispatch(new Load());
  }

  @Action({ type: 'Restart for ever' })
  restart(context: StateContext<boolean>) {
    return NEVER.pipe(
      finalize(() => context.dispatch({ type: 'Restart for ever' }).subscribe({ error: () => 0 })),
    );
  }

  signals: AbortSignal[] = [];
  @Action({ type: 'Search' }, { cancelUncompleted: true })
  search(context: StateContext<boolean>) {
    this.signals.push(context.abortSignal);
    return NEVER;
  }
}

const options = { states: [LoadingState] };

describe.each(['By finalize', 'By dispatch', 'By signal', 'By an inner action'])(
  'a flag that is cleared: %s',
  (type) => {
    it.each(['destroy', 'freeze'] as const)(
      'is cleared for the others when its host does %s',
      async (end) => {
        const config = { debounce: 60_000 };
        const [host, child] = [
          await openFreezableTab(config, options),
          await openTab(config, options),
        ];
        const pending = child.dispatch({ type });
        await eventually(() => child.state().loading).toBe(true);
        host[end]();

        const [error] = await pending;
        expect(error).toBeInstanceOf(SyncError);
        expect(error).toMatchObject({ code: 'host-lost', mayHaveRun: true });
        await eventually(() => child.connection.role()).toBe('host');
        expect([child.state().loading, host.unhandled]).toEqual([false, []]);
      },
    );
  },
);

describe('a window that closes', () => {
  it('cancels its own dispatch, which is not mirrored', async () => {
    const { host, child } = await startPair({ mirrorActions: [Load] }, options);
    const heard = actionsOf(child);
    const pending = host.dispatch(new Load());
    await eventually(() => child.state().loading).toBe(true);
    host.destroy();
    expect(await pending).toEqual(['complete']);
    await eventually(() => child.connection.status()).toBe('disconnected');
    expect([child.state().loading, heard]).toEqual([false, []]);
  });

  it('as a child, sends what its local handlers dispatch as they end', async () => {
    @State({ name: 'page' })
    @Injectable()
    class PageState {
      @Action({ type: 'Open' })
      open(context: StateContext<boolean>) {
        return LoadingState.prototype.byDispatch(context);
      }
    }
    const { host, child } = await startPair(
      { localStates: [PageState] },
      { states: [LoadingState, PageState] },
    );
    child.store.dispatch({ type: 'Open' });
    await eventually(() => host.state().loading).toBe(true);
    child.destroy();
    await eventually(() => host.state().loading).toBe(false);
  });

  it('is not held up by a handler that restarts itself', async () => {
    const [host, child] = [await openFreezableTab({}, options), await openTab({}, options)];
    void host.dispatch({ type: 'Restart for ever' });
    host.freeze();
    await eventually(() => child.connection.role()).toBe('host');
  });
});

it("leaves NGXS's own cancellation of a signal as it is", async () => {
  const { host } = await startPair({}, options);
  for (const _ of [1, 2]) host.store.dispatch({ type: 'Search' });
  expect(host.get(LoadingState).signals.map(({ aborted }) => aborted)).toEqual([true, false]);
});
