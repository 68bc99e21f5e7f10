import { Subject } from 'rxjs';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { withLocalWrites } from '../../../index';
import { startApp } from '../../../test/apps';
import {
  idsIn,
  type KeptAppOptions,
  keptApps,
  ordersOf,
  sessionOf,
  SETUPS,
} from '../../../test/kept-apps';
import {
  addOrder,
  load,
  LOG_OUT,
  logIn,
  MEMBERS,
  NO_ORDERS,
  NOBODY,
  renew,
  server,
  userId,
} from '../../../test/members';
import { MemoryStorage } from '../../../test/storage';
import { useTabs } from '../../../test/tabs';

const { channel } = useTabs();

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => void vi.useRealTimers());

/** Lets time pass in steps, between which Web Locks and channels deliver. */
async function pass(ms: number) {
  for (let passed = 0; passed < ms; passed += 100) {
    await new Promise(setImmediate);
    await vi.advanceTimersByTimeAsync(100);
  }
}

const after = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
const ofUserOne = () =>
  new MemoryStorage().with({ session: sessionOf('one'), orders: ordersOf('a') });

describe.each(SETUPS)('%s', (_, role, hasLocalWrites) => {
  async function start(storage: MemoryStorage, options?: KeptAppOptions) {
    let isStarted = false;
    const starting = keptApps(role, hasLocalWrites)(storage, options).finally(
      () => (isStarted = true),
    );
    const begun = performance.now();
    while (!isStarted) await pass(100);
    expect(performance.now() - begun).toBeLessThan(3500);
    return starting;
  }

  it.each<[string, (storage: MemoryStorage) => KeptAppOptions | void]>([
    [
      'busy for 5 s',
      (storage) =>
        void (storage.before = (
          (busy) => () =>
            busy
        )(after(5000))),
    ],
    ['slow at every call', (storage) => void (storage.before = () => after(12_000))],
    ['hanging once', (storage) => void (storage.before = vi.fn().mockReturnValueOnce(after(1e9)))],
    [
      'failing for 5 s',
      (storage) => {
        storage.before = () => Promise.reject(new Error('Busy'));
        void after(5000).then(() => (storage.before = undefined));
      },
    ],
    [
      'migrated in 4 s',
      () => ({ persistence: { version: 1, migrate: (state) => after(4000).then(() => state) } }),
    ],
  ])("puts the user's changes on top of a state that is %s", async (_, slowDown) => {
    const storage = ofUserOne();
    const app = await start(storage, slowDown(storage) ?? {});
    expect([app.ids(), app.errors]).toMatchObject([[], [{ code: 'storage' }]]);
    app.store.dispatch([addOrder('b'), addOrder('c')]);
    await pass(40_000);
    const state = { session: sessionOf('one'), orders: ordersOf('a', 'b', 'c') };
    expect([app.state(), storage.state]).toEqual([state, state]);
  });

  it('has the state at bootstrap although the first read fails', async () => {
    const storage = ofUserOne();
    storage.before = vi.fn().mockRejectedValueOnce(new Error('Busy'));
    expect((await start(storage)).ids()).toEqual(['a']);
  });

  it.each([
    [[LOG_OUT], { session: NOBODY, orders: NO_ORDERS }],
    [[logIn('two')], { session: sessionOf('two'), orders: NO_ORDERS }],
  ])('brings back no earlier user when it loads after %j', async (actions, state) => {
    const storage = ofUserOne();
    const busy = after(5000);
    storage.before = () => busy;
    const app = await start(storage, { config: { userId } });
    app.store.dispatch(actions);
    await pass(5000);
    expect([app.state(), storage.state]).toEqual([state, state]);
  });

  it('takes an earlier logout for no news when it loads late', async () => {
    const storage = ofUserOne();
    const earlier = await start(storage, { config: { userId } });
    earlier.store.dispatch([LOG_OUT, addOrder('of a guest')]);
    await earlier.close();
    const busy = after(5000);
    storage.before = () => busy;
    const app = await start(storage, { config: { userId } });
    app.store.dispatch(addOrder('new'));
    await pass(5000);
    expect(idsIn(storage.state)).toEqual(['of a guest', 'new']);
  });

  it('tells every window of each outage, once', async () => {
    const storage = ofUserOne();
    const config = { messageHandler: 'broadcast', broadcastChannelName: channel() } as const;
    const host = await start(storage, { config });
    const child = await startApp(false, config, MEMBERS);
    for (const outages of [1, 2]) {
      storage.before = (call) => call === 'write' && Promise.reject(new Error('The disk is full'));
      child.store.dispatch(addOrder(`in outage ${outages}`));
      await pass(12_000);
      const error = { code: 'storage', message: expect.stringContaining('full') };
      for (const app of [host, child]) expect(app.errors).toMatchObject(Array(outages).fill(error));
      storage.before = undefined;
      await pass(5500);
      expect(idsIn(storage.state)).toHaveLength(1 + outages);
    }
  });

  it('counts a write once that landed although it failed', async () => {
    const storage = ofUserOne();
    const write = storage.write.bind(storage);
    const spy = vi.spyOn(storage, 'write');
    const app = await start(storage);
    await pass(1000);
    spy.mockImplementationOnce((...args) =>
      write(...args).then(() => Promise.reject(new Error('Lost'))),
    );
    app.store.dispatch(addOrder('b'));
    await pass(100);
    app.store.reset({ ...app.state(), orders: ordersOf('a') });
    await pass(2000);
    expect([app.ids(), idsIn(storage.state)]).toEqual([['a'], ['a']]);
  });

  it("does not repeat such a write over another host's later change", async () => {
    const storage = ofUserOne();
    const write = storage.write.bind(storage);
    const spy = vi.spyOn(storage, 'write');
    const [app, other] = [await start(storage), await start(storage)];
    app.store.dispatch(renew('first'));
    await pass(2000);
    spy.mockImplementationOnce(async (...args) => {
      await write(...args);
      await other.commit(addOrder('b'));
      await other.commit(renew('newest'));
      throw new Error('Lost');
    });
    app.store.dispatch(renew('second'));
    await pass(3000);
    expect([app.state().session.token, storage.state?.['session'].token]).toEqual([
      'newest',
      'newest',
    ]);
  });
});

it("does not cancel a child's handlers for an earlier logout that it loads late", async () => {
  const storage = ofUserOne();
  const start = keptApps(true, true);
  const earlier = await start(storage);
  await earlier.commit(LOG_OUT);
  await earlier.close();
  const busy = after(5000);
  storage.before = () => busy;
  const config = { messageHandler: 'broadcast', broadcastChannelName: channel() } as const;
  const starting = start(storage, { config });
  await pass(3000);
  await starting;
  const child = await startApp(false, config, { ...MEMBERS, features: [withLocalWrites()] });
  await pass(1000);
  expect(child.connection.status()).toBe('synced');
  const response = new Subject<string>();
  server.response = response;
  child.store.dispatch(load('observable'));
  await pass(3000);
  expect(response.observed).toBe(true);
});
