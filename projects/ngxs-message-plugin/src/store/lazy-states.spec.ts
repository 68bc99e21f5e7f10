import { provideStates } from '@ngxs/store';
import { describe, expect, it, vi } from 'vitest';
import { type Config, KNOWN_ACTIONS } from '../../index';
import { actionsOf, eventually, startPair } from '../../test/apps';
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

  it('is reported on both ends when the host cannot load it', async () => {
    const { host, child } = await pairWithLazyChild();
    await child.dispatch(new AddReport('a'));
    await child.dispatch(new AddReport('b'));
    for (const app of [host, child]) {
      await eventually(() => app.errors).toMatchObject([
        { code: 'no-handler', message: expect.stringMatching(/\[Reports\] Add.*lazyStates/) },
      ]);
    }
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
    await child.dispatch({ type: 'Clicked' });
    expect([...host.errors, ...child.errors]).toEqual([]);
  });
});
