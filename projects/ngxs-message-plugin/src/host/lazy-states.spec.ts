import { Injectable } from '@angular/core';
import {
  Action,
  getActionTypeFromInstance as typeOf,
  provideStates,
  State,
  type StateContext,
} from '@ngxs/store';
import { describe, expect, it, vi } from 'vitest';
import { type Config, KNOWN_ACTIONS, SyncError } from '../../index';
import { actionsOf, eventually, plugin, startPair } from '../../test/apps';
import { Add } from '../../test/counter';
import { AddReport, ReportsState } from '../../test/reports';

const feature = [
  provideStates([ReportsState]),
  { provide: KNOWN_ACTIONS, useValue: AddReport, multi: true },
];

async function pairWithLazyChild(config?: Config) {
  const pair = await startPair(config);
  pair.child.loadLazily(feature);
  return pair;
}

describe('a feature that only a child has loaded', () => {
  it('is loaded once by the host, with its known actions, before its actions run', async () => {
    const load = vi.fn(async () => feature);
    const { host, child } = await pairWithLazyChild({
      lazyStates: [{ actions: /^\[Reports\]/, load }],
    });
    expect(load).not.toHaveBeenCalled();
    const seen = actionsOf(host);
    await child.dispatch([new AddReport('a'), new Add(), new AddReport('b')]);
    expect(child.state().reports).toEqual(['a', 'b']);
    expect(load).toHaveBeenCalledOnce();
    expect(seen.filter((event) => /^\[.*DISPATCHED/.test(event))).toEqual(
      [AddReport, Add, AddReport].map(({ type }) => `${type}: DISPATCHED`),
    );
    expect([...host.errors, ...child.errors]).toEqual([]);
  });

  it('keeps its state when the host later opens that route itself', async () => {
    const { host, child } = await pairWithLazyChild({
      lazyStates: [{ actions: [AddReport], load: async () => feature }],
    });
    await child.dispatch(new AddReport('a'));
    host.loadLazily(feature);
    await child.dispatch(new AddReport('b'));
    expect(child.state().reports).toEqual(['a', 'b']);
  });

  it('fails the action when the load fails, and loads again for the next', async () => {
    const load = vi.fn(async () => feature).mockRejectedValueOnce(new Error('Offline'));
    const { child } = await pairWithLazyChild({ lazyStates: [{ actions: AddReport, load }] });
    expect(await child.dispatch(new AddReport('a'))).toMatchObject([
      { code: 'no-handler', mayHaveRun: false, message: expect.stringContaining('Offline') },
    ]);
    await child.dispatch(new AddReport('b'));
    expect(child.state().reports).toEqual(['b']);
  });

  it('fails its actions when the host cannot load it, and is reported on both ends', async () => {
    const { host, child } = await pairWithLazyChild();
    const onHost = actionsOf(host);
    for (const title of ['a', 'b']) {
      const [error] = await child.dispatch(new AddReport(title));
      expect(error).toBeInstanceOf(SyncError);
      expect(error).toMatchObject({ code: 'no-handler', mayHaveRun: false });
    }
    expect(onHost).toEqual([]);
    for (const app of [host, child]) {
      await eventually(() => app.errors).toMatchObject([
        { code: 'no-handler', message: expect.stringMatching(/\[Reports\] Add.*lazyStates/) },
      ]);
    }
  });

  it('fails them too when a meta-reducer has done its part, which stands', async () => {
    const resetting = plugin((state, action, next) =>
      next(typeOf(action) === AddReport.type ? { ...state, count: 9 } : state, action),
    );
    const { child } = await startPair({}, { providers: [resetting] });
    child.loadLazily(feature);
    expect(await child.dispatch(new AddReport('a'))).toMatchObject([
      { code: 'no-handler', mayHaveRun: true },
    ]);
    expect(child.state().count).toBe(9);
  });

  it('is named when it misses an action that another state handles', async () => {
    @State({ name: 'tally', defaults: 0 })
    @Injectable()
    class TallyState {
      @Action(Add)
      add(context: StateContext<number>) {
        context.setState(1);
      }
    }
    const { host, child } = await startPair();
    child.loadLazily(provideStates([TallyState]));
    expect(await child.dispatch(new Add())).toEqual(['next', 'complete']);
    for (const app of [host, child]) {
      expect(app.errors).toMatchObject([
        { code: 'no-handler', message: expect.stringContaining('"tally"') },
      ]);
    }
  });

  it('is no fault when the host has it and only keeps it to itself', async () => {
    const { host, child } = await pairWithLazyChild({ filter: /count/ });
    host.loadLazily(feature);
    expect(await child.dispatch(new AddReport('a'))).toEqual(['next', 'complete']);
    expect([host.state().reports, child.errors]).toEqual([['a'], []]);
  });

  it('keeps its form in the child, and says so', async () => {
    const { child, bus } = await pairWithLazyChild();
    await child.dispatch({ type: '[Forms] Update Form Value', payload: { path: 'reports.form' } });
    expect(child.errors).toMatchObject([
      { code: 'no-handler', message: expect.stringContaining('reports.form') },
    ]);
    expect(bus.log.map(({ type }) => type)).not.toContain('actions');
  });

  it('is no fault when it is an event that nobody handles', async () => {
    const { host, child } = await startPair();
    expect(await child.dispatch({ type: 'Clicked' })).toEqual(['next', 'complete']);
    expect([...host.errors, ...child.errors]).toEqual([]);
  });
});
