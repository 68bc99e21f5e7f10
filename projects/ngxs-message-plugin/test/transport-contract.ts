import { describe, expect, it } from 'vitest';
import { type App, type AppOptions, eventually } from './apps';
import { canonical } from './arbitraries';
import { Add, CounterState, Fail, Put, Wait } from './counter';

/** Starts apps that can reach each other, and nobody else. */
export type Connect = (role: boolean, options?: AppOptions) => Promise<App>;

/** What every transport must do for real NGXS stores. */
export function transportContract(name: string, setUp: () => Connect | Promise<Connect>) {
  async function pair(options?: AppOptions) {
    const start = await setUp();
    const [host, child] = [await start(true, options), await start(false, options)];
    await child.connection.whenSynced();
    return { start, host, child };
  }

  describe(`the ${name} transport`, () => {
    it('brings a late child the state, then its changes', async () => {
      const start = await setUp();
      const host = await start(true);
      host.store.dispatch(new Add(2));
      const child = await start(false);
      await child.connection.whenSynced();
      expect(child.state().count).toBe(2);
      host.store.dispatch(new Add(3));
      await eventually(() => child.state().count).toBe(5);
    });

    it('holds the actions of a child that starts first', async () => {
      const start = await setUp();
      const child = await start(false);
      const dispatched = child.dispatch(new Add(4));
      await start(true);
      expect(await dispatched).toEqual(['next', 'complete']);
      expect(child.state().count).toBe(4);
    });

    it('carries every kind of value, both ways', async () => {
      // Development mode freezes the state, and a typed array cannot be frozen.
      const { host, child } = await pair({ developmentMode: false });
      const value = {
        ...JSON.parse('{"__proto__":1,"_t":"a","$":"map"}'),
        leaves: [undefined, NaN, -0, 10n ** 30n, new Date(5), /a/gi, new Float32Array([1.5])],
        collections: [new Map([[{ key: 1 }, new Set([1, 2])]]), new Array(3)],
      };
      await child.dispatch(new Put(value));
      expect(canonical(host.state().data)).toEqual(canonical(value));
      expect(canonical(child.state().data)).toEqual(canonical(value));
    });

    it("runs each child's actions once and in order, and shows all children the same", async () => {
      const { start, host, child } = await pair();
      const other = await start(false);
      const amounts = Array.from({ length: 50 }, (_, index) => index + 1);
      await Promise.all(
        amounts.flatMap((n) => [child.dispatch(new Add(n)), other.dispatch(new Add(-n))]),
      );
      const ran = host.get(CounterState).handled.map(({ amount }) => amount);
      expect(ran.filter((n) => n > 0)).toEqual(amounts);
      expect(ran.filter((n) => n < 0)).toEqual(amounts.map((n) => -n));
      await eventually(() => [child.state().count, other.state().count]).toEqual([0, 0]);
    });

    it("gives a child the handler's error", async () => {
      const { child } = await pair();
      const [error] = await child.dispatch(new Fail());
      expect(error).toMatchObject({ name: 'LimitError', message: 'Too high', limit: 3 });
    });

    it('lists peers, and forgets one that has gone', async () => {
      const { host, child } = await pair();
      expect([host.connection.peers().length, child.connection.peers().length]).toEqual([1, 1]);
      child.destroy();
      await eventually(() => host.connection.peers()).toEqual([]);
    });

    it('fails a dispatch when the host goes, and follows the next host', async () => {
      const { start, host, child } = await pair();
      await child.dispatch(new Add(5));
      const waiting = child.dispatch(new Wait());
      await eventually(() => host.get(CounterState).handled).toHaveLength(2);
      host.destroy();
      expect(await waiting).toMatchObject([{ code: 'host-lost', mayHaveRun: true }]);
      expect([child.connection.status(), child.state().count]).toEqual(['disconnected', 5]);

      await start(true);
      await child.dispatch(new Add(1));
      expect([child.connection.status(), child.state().count]).toEqual(['synced', 1]);
    });
  });
}
