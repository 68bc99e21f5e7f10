import { locks } from 'node:worker_threads';
import { effect, inject, Injectable, provideAppInitializer } from '@angular/core';
import { provideRouter, withEnabledBlockingInitialNavigation } from '@angular/router';
import { Action, State, type StateContext, Store } from '@ngxs/store';
import { NEVER } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { SyncConnection } from '../../index';
import { eventually, JsonBus } from '../../test/apps';
import { Add, CounterState } from '../../test/counter';
import { useTabs } from '../../test/tabs';

const { bootTab, openTab, channel } = useTabs();

afterEach(() => void vi.useRealTimers());

/** Restores a session at once, and then checks it with a server that takes its time. */
@State({ name: 'restored', defaults: 0 })
@Injectable()
class SessionState {
  ngxsOnInit(context: StateContext<number>) {
    context.dispatch({ type: 'Restore' });
  }

  @Action({ type: 'Restore' })
  restore(context: StateContext<number>) {
    context.setState((times) => times + 1);
    return NEVER;
  }
}

const options = { states: [CounterState, SessionState] };

describe('bootstrap', () => {
  it('of a lone tab ends when its first dispatches have run, and waits for no timer', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval'] });
    const tab = await bootTab({}, options);
    expect([tab.connection.role(), tab.state().restored]).toEqual(['host', 1]);
  });

  it("of a second tab ends with the host's state, and the first effects of its own dispatches", async () => {
    const config = { debounce: 60_000 };
    await (await bootTab(config, options)).dispatch(new Add(5));
    const second = await bootTab(config, options);
    expect([second.connection.status(), second.state()]).toEqual([
      'synced',
      { count: 5, restored: 2 },
    ]);
  });

  it('holds back the guards of a blocking first navigation', async () => {
    const seen: number[] = [];
    const guard = () => seen.push(inject(Store).snapshot().restored) > 0;
    const routes = [{ path: '**', canActivate: [guard], children: [] }];
    const providers = [provideRouter(routes, withEnabledBlockingInitialNavigation())];
    for (const _ of [1, 2]) await bootTab({}, { ...options, providers });
    expect(seen).toEqual([1, 2]);
  });

  it.each([
    [
      'the host hangs',
      () => locks.request(JSON.stringify(['ngxs-message-plugin', channel()]), () => hanging),
    ],
    [
      'the locks never answer',
      () => vi.stubGlobal('navigator', { locks: { request: () => hanging } }),
    ],
  ])('ends after three seconds when %s', async (_, hang) => {
    void hang();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    const booted = vi.fn();
    const booting = bootTab({}, options).then(booted);
    await vi.advanceTimersByTimeAsync(2000);
    expect(booted).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1000);
    await booting;
    expect(booted.mock.calls[0][0].connection.status()).toBe('connecting');
  });

  it('ends at once when the host refuses the tab', async () => {
    const bus = new JsonBus();
    const filter = () => null;
    await openTab({ messageHandler: bus.provider, filter });
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    const second = await bootTab({ messageHandler: bus.provider });
    expect(second.connection.status()).toBe('disconnected');
  });
});

const hanging = new Promise<void>(() => undefined);

it('work that follows role() runs in the first tab, and then in each that takes over', async () => {
  const providers = [
    provideAppInitializer(() => {
      const store = inject(Store);
      const { role } = inject(SyncConnection);
      effect(() => {
        if (role() === 'host') store.dispatch(new Add());
      });
    }),
  ];
  const [first, second] = [await openTab({}, { providers }), await openTab({}, { providers })];
  await eventually(() => second.state().count).toBe(1);
  first.destroy();
  await eventually(() => second.get(CounterState).handled).toHaveLength(1);
  expect(second.state().count).toBe(2);
});
