import { Injectable } from '@angular/core';
import { Actions, provideStates, State, type StateContext } from '@ngxs/store';
import { describe, expect, it, vi } from 'vitest';
import { eventually, inProduction, JsonBus, startApp, startPair, valuesOf } from '../../test/apps';
import { Add, CounterState, DataState, Put } from '../../test/counter';

@State({ name: 'lazy', defaults: { from: 'defaults' } })
@Injectable()
class LazyState {
  ngxsOnInit(context: StateContext<object>) {
    context.setState({ from: 'ngxsOnInit' });
  }
}

describe("a child's store", () => {
  it("keeps the host's value when a lazy state loads, and forwards no life-cycle action", async () => {
    const { host, child } = await startPair();
    const onHost: unknown[] = [];
    host.get(Actions).subscribe((context) => onHost.push(context));
    host.store.reset({ ...host.state(), lazy: { from: 'host' } });
    await eventually(() => child.state().lazy).toEqual({ from: 'host' });
    const before = child.state().lazy;

    child.loadLazily(provideStates([LazyState]));
    expect(child.state().lazy).toBe(before);
    await child.dispatch(new Add());
    expect(onHost).toHaveLength(2);
  });

  it.each([{}, { count: 99, data: 'mine' }])('undoes store.reset(%j)', async (state) => {
    const { child } = await startPair();
    await child.dispatch(new Add(1));
    child.store.reset(state);
    expect(child.state()).toEqual({ count: 1, data: null });
    await child.dispatch(new Add(1));
    expect(child.state().count).toBe(2);
  });

  it('keeps its own value of a slice until the host sends one, and never returns to it', async () => {
    const filter = ({ count, data }: any) => (count === 1 ? { count, data } : { count });
    const { child } = await startPair({ filter });
    child.store.reset({ ...child.state(), data: 'mine' });
    await child.dispatch(new Put('from the host'));
    expect(child.state().data).toBe('mine');
    await child.dispatch(new Add());
    expect(child.state().data).toBe('from the host');
    await child.dispatch(new Add());
    expect(child.state().data).toBe(null);
  });

  it('shows nobody a write to a shared slice, and warns once of store.reset', async () => {
    const { child } = await startPair();
    const counts = valuesOf(child, 'count');
    child.store.reset({ ...child.state(), own: 1 });
    expect(console.warn).not.toHaveBeenCalled();
    for (const count of [7, 8]) child.store.reset({ ...child.state(), count });
    expect([counts, child.state().own]).toEqual([[0], 1]);
    expect(vi.mocked(console.warn).mock.calls).toEqual([
      ['[ngxs-message-plugin]', expect.stringMatching(/store\.reset.*"count"/)],
    ]);
  });

  it('warns of a store.reset that came before the first snapshot, and not in production', async () => {
    const bus = new JsonBus();
    const config = { messageHandler: bus.provider };
    const children = [
      await startApp(false, config),
      await inProduction(() => startApp(false, config)),
    ];
    for (const child of children) child.store.reset({ count: 7, data: null });
    await startApp(true, config);
    for (const child of children) await child.connection.whenSynced();
    expect(console.warn).toHaveBeenCalledExactlyOnceWith(
      expect.anything(),
      expect.stringContaining('store.reset'),
    );
  });

  it('gains and loses a slice that only the host has', async () => {
    const { host, child } = await startPair({}, {}, { states: [CounterState] });
    expect(child.state()).toEqual({ count: 0, data: null });
    host.store.reset({ count: 1 });
    await eventually(child.state).toStrictEqual({ count: 1 });
  });

  it('leaves selectors of unchanged slices quiet, through patches and a resync', async () => {
    const { host, child, bus } = await startPair();
    await child.dispatch(new Put({ rows: [{ id: 1 }] }));
    const emitted: unknown[] = [];
    child.store.select(DataState as any).subscribe((data) => emitted.push(data));
    await child.dispatch(new Add());
    bus.up = false;
    await host.dispatch(new Add());
    await eventually(() => bus.log.at(-1)?.type).toBe('patch');
    bus.up = true;
    await eventually(() => child.state().count).toBe(2);
    expect(emitted).toHaveLength(1);
  });

  it("says so when it cannot hold the host's state", async () => {
    const { host, child } = await startPair(
      {},
      { developmentMode: false },
      { developmentMode: true },
    );
    host.store.dispatch(new Put(new Uint8Array(1)));
    await eventually(() => child.connection.status()).toBe('disconnected');
    expect(child.errors[0].message).toMatch(/store rejected.*freeze/);
    host.store.dispatch(new Put(2));
    await eventually(() => [child.connection.status(), child.state().data]).toEqual(['synced', 2]);
  });
});
