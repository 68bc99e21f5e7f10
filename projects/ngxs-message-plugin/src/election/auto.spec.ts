import { locks } from 'node:worker_threads';
import { inject, Injectable, provideAppInitializer } from '@angular/core';
import {
  Action,
  provideStates,
  provideStore,
  State,
  type StateContext,
  Store,
  UpdateState,
} from '@ngxs/store';
import { filter, firstValueFrom } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { NgxsMessagePluginModule } from '../../index';
import { actionsOf, bootstrap, eventually, JsonBus } from '../../test/apps';
import { Add, CounterState, Wait } from '../../test/counter';
import { AddReport, ReportsState } from '../../test/reports';
import { Open, UiState } from '../../test/session';
import { rolesOf, useTabs } from '../../test/tabs';

const { openTab, channel } = useTabs();

describe("tabs with the role 'auto'", () => {
  it('elect one host for each channel name', async () => {
    const together = await Promise.all([openTab(), openTab(), openTab()]);
    expect(rolesOf(...together).sort()).toEqual(['child', 'child', 'host']);
    expect(rolesOf(await openTab({ broadcastChannelName: 'another' }))).toEqual(['host']);
  });

  it('run an action that is dispatched before the role is known once, on the host', async () => {
    const providers = [provideAppInitializer(() => void inject(Store).dispatch(new Add()))];
    const [first, second] = [await openTab({}, { providers }), await openTab({}, { providers })];
    await eventually(() => second.state().count).toBe(2);
    expect([first, second].map((tab) => tab.get(CounterState).handled.length)).toEqual([2, 0]);
  });

  it('carry on from the last change of a host that closes, each with its local state', async () => {
    const config = { debounce: 60_000, localStates: [UiState] };
    const open = () => openTab(config, { states: [CounterState, UiState] });
    const [first, second, third] = [await open(), await open(), await open()];
    second.store.dispatch(new Open('chart'));
    await third.dispatch(new Add(1));
    first.store.dispatch(new Add(2));
    first.destroy();
    await eventually(() => rolesOf(second, third)).toEqual(['host', 'child']);
    await eventually(() => second.connection.peers()).toHaveLength(1);
    await third.dispatch(new Add(4));
    expect(second.state()).toEqual({ count: 7, ui: 'chart' });
    expect(third.state()).toEqual({ count: 7, ui: 'home' });
  });

  it('fail an action of unknown fate, and run a queued one once', async () => {
    const [first, second] = [await openTab(), await openTab()];
    const waiting = second.dispatch(new Wait());
    await eventually(() => first.get(CounterState).handled).toHaveLength(1);
    first.destroy();
    expect(await waiting).toMatchObject([{ code: 'host-lost', mayHaveRun: true }]);

    const seen = actionsOf(second);
    expect(second.connection.role()).toBe('child');
    expect(await second.dispatch(new Add(3))).toEqual(['next', 'complete']);
    expect(second.state().count).toBe(3);
    expect(seen.filter((event) => event.startsWith(Add.type))).toHaveLength(2);
  });

  it('keep the state of a feature that the new host loads only later', async () => {
    const [first, second] = [await openTab(), await openTab()];
    first.loadLazily(provideStates([ReportsState]));
    first.store.dispatch(new AddReport('kept'));
    first.destroy();
    await eventually(() => second.connection.role()).toBe('host');
    document.dispatchEvent(new Event('freeze'));
    expect(second.connection.role()).toBe('child');
    document.dispatchEvent(new Event('resume'));
    await eventually(() => second.connection.role()).toBe('host');
    second.loadLazily(provideStates([ReportsState]));
    expect(second.state().reports).toEqual(['kept']);
  });

  it('load the features that they inherit before they run an action of their own', async () => {
    let finishLoading!: () => void;
    const loading = new Promise<void>((resolve) => (finishLoading = resolve));
    const feature = [provideStates([ReportsState])];
    const config = {
      knownActions: [AddReport],
      lazyStates: [{ actions: AddReport, load: () => loading.then(() => feature) }],
    };
    const [first, second] = [await openTab(config), await openTab(config)];
    first.loadLazily(feature);
    first.store.dispatch(new AddReport('inherited'));
    first.destroy();
    await firstValueFrom(
      second.connection.traffic$.pipe(filter(({ message }) => message.type === 'recall')),
    );
    const queued = second.dispatch(new AddReport('queued'));
    await eventually(() => second.connection.role()).toBe('host');
    const own = second.dispatch(new AddReport('own'));
    finishLoading();
    await Promise.all([queued, own]);
    expect(second.state().reports).toEqual(['inherited', 'queued', 'own']);
  });

  it('run a handler of UpdateState after a takeover, and name a state that an action misses', async () => {
    @State<string[]>({ name: 'log', defaults: [] })
    @Injectable()
    class LogState {
      @Action([UpdateState, AddReport])
      note(context: StateContext<string[]>, { addedStates = { report: 1 } }: UpdateState) {
        context.setState((log) => [...log, ...Object.keys(addedStates)]);
      }
    }
    const open = () => openTab({}, { states: [LogState] });
    const [first, second, third] = [await open(), await open(), await open()];
    for (const tab of [first, third]) tab.loadLazily(provideStates([ReportsState]));
    first.destroy();
    await eventually(() => second.connection.role()).toBe('host');
    second.loadLazily(provideStates([UiState]));
    await third.dispatch(new AddReport('missed'));
    expect(third.state().log).toEqual(['reports', 'ui', 'report']);
    expect(third.errors).toMatchObject([
      { code: 'no-handler', message: expect.stringContaining('"reports"') },
    ]);
  });

  it('can use a custom transport', async () => {
    const config = { messageHandler: new JsonBus().provider };
    const [first, second] = [await openTab(config), await openTab(config)];
    await second.dispatch(new Add());
    first.destroy();
    await eventually(() => second.connection.role()).toBe('host');
    expect(second.state().count).toBe(1);
  });

  it('can be set up by a module', async () => {
    const { providers } = NgxsMessagePluginModule.forAuto({ broadcastChannelName: channel() });
    const tab = await bootstrap([provideStore([CounterState]), providers]);
    await eventually(() => tab.connection.role()).toBe('host');
  });

  it('leave no lock behind', async () => {
    for (const tab of [await openTab(), await openTab()].reverse()) tab.destroy();
    await eventually(async () => JSON.stringify(await locks.query())).not.toContain(channel());
  });
});

describe('a tab without Web Locks', () => {
  it('works alone, and says why', async () => {
    vi.stubGlobal('navigator', {});
    const [first, second] = [await openTab(), await openTab()];
    await second.dispatch(new Add());
    expect([first.state().count, second.state().count]).toEqual([0, 1]);
    expect(rolesOf(first, second)).toEqual(['host', 'host']);
    expect(second.errors).toMatchObject([
      { code: 'unsupported', message: expect.stringContaining('HTTPS') },
    ]);
  });
});
