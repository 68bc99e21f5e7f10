import { locks } from 'node:worker_threads';
import { inject, provideAppInitializer } from '@angular/core';
import { Store } from '@ngxs/store';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { createClient } from '../../client';
import { SyncConnection, withLocalWrites, withPersistence } from '../../index';
import { actionsOf, type App, eventually, startApp } from '../../test/apps';
import { Add, Put } from '../../test/counter';
import { startDesk } from '../../test/desk';
import { MemoryStorage } from '../../test/storage';
import { useTabs } from '../../test/tabs';
import { StandInHost, TestNetwork } from '../../testing';

const { openTab, bootTab, channel } = useTabs();
const NEVER_BY_ITSELF = { debounce: 60_000 };

afterEach(() => void vi.useRealTimers());

/** Reads the value and writes the next, which loses a step unless the window is up to date. */
function incrementInTurn(app: App) {
  return locks.request(`turn of ${channel()}`, async () => {
    await app.connection.flush();
    app.store.dispatch(new Put((app.state().data ?? 0) + 1));
    await app.connection.flush();
  });
}

async function twentyTimes(work: () => Promise<unknown>) {
  for (let turn = 0; turn < 20; turn++) await work();
}

describe.each([
  ['local writes', () => [withLocalWrites()]],
  ['forwarding', () => []],
])('flush() with %s', (_, features) => {
  const open = (...more: any[]) => openTab(NEVER_BY_ITSELF, { features: [...features(), ...more] });

  it('makes "lock, flush, increment, flush" exact in three tabs', async () => {
    const tabs = [await open(), await open(), await open()];
    const actions = actionsOf(tabs[0]);
    await Promise.all(tabs.map((tab) => twentyTimes(() => incrementInTurn(tab))));
    await Promise.all(tabs.map(({ connection }) => connection.flush()));
    expect(tabs.map((tab) => [tab.state().data, tab.errors])).toEqual(Array(3).fill([60, []]));
    expect(actions.join()).not.toContain('flush');
  });

  it.each([1, 2])('settles in tab %i when the host closes before it answers', async (index) => {
    const storage = new MemoryStorage();
    const openSaving = () => open(withPersistence({ storage }));
    const tabs = [await openSaving(), await openSaving(), await openSaving()];
    tabs[0].store.dispatch(new Add(5));
    tabs[0].destroy();
    tabs[index].store.dispatch(new Put('late'));
    await tabs[index].connection.flush();
    expect([tabs[index].state().count, storage.state.count]).toEqual([5, 5]);
    // A forwarded action that was on its way to the closed host fails, and has not run.
    expect(storage.state.data).toBe(features().length > 0 ? 'late' : tabs[index].state().data);
  });

  it('waits for the actions that were dispatched before the role was known', async () => {
    const first = await open();
    let seen: unknown;
    const initializer = provideAppInitializer(async () => {
      inject(Store).dispatch(new Put('early'));
      await inject(SyncConnection).flush();
      seen = first.state().data;
    });
    await bootTab({}, { features: features(), providers: [initializer] });
    expect(seen).toBe('early');
  });

  it.each([0, 1])('resolves in tab %i only when the storage has the state', async (index) => {
    const storage = new MemoryStorage();
    const tabs = [await open(withPersistence({ storage })), await open()];
    const write = Promise.withResolvers<void>();
    const isWriting = vi.fn(() => write.promise);
    await tabs[0].connection.flush();
    storage.before = isWriting;
    tabs[index].store.dispatch(new Add());
    const flushed = vi.fn(() => storage.state.count);
    const flushing = tabs[index].connection.flush().then(flushed);
    await eventually(() => isWriting.mock.calls.length).toBeGreaterThan(0);
    expect(flushed).not.toHaveBeenCalled();
    write.resolve();
    expect(await flushing).toBe(1);
  });

  it.each([0, 1])('rejects in tab %i while the storage fails, and no longer', async (index) => {
    const storage = new MemoryStorage();
    const tabs = [await open(withPersistence({ storage })), await open()];
    storage.before = () => Promise.reject(new Error('The disk is full'));
    tabs[index].store.dispatch(new Add());
    await expect(tabs[index].connection.flush()).rejects.toMatchObject({
      name: 'SyncError',
      code: 'storage',
      message: expect.stringContaining('The disk is full'),
    });
    storage.before = undefined;
    await tabs[index].connection.flush();
    expect(storage.state.count).toBe(1);
  });
});

describe('flush() rejects', () => {
  it('when the host does not allow a write', async () => {
    const { a } = await startDesk({ allowWrite: (slice) => slice !== 'count' });
    a.store.dispatch([new Add(), new Put('allowed')]);
    await expect(a.connection.flush()).rejects.toMatchObject({ code: 'forbidden', path: 'count' });
    await a.connection.flush();
  });

  it('once when that refusal came before the call', async () => {
    const { a, network } = await startDesk({ allowWrite: (slice) => slice !== 'count' });
    a.store.dispatch(new Add());
    await network.flush();
    await expect(a.connection.flush()).rejects.toMatchObject({ code: 'forbidden' });
    await a.connection.flush();
  });

  it('when there is no host for dispatchTimeout', async () => {
    const messageHandler = new TestNetwork().transport();
    const child = await startApp(false, { messageHandler, dispatchTimeout: 20 });
    await expect(child.connection.flush()).rejects.toMatchObject({ code: 'timeout' });
  });

  it('at once when the host refuses the window', async () => {
    const network = new TestNetwork();
    const child = await startApp(false, { messageHandler: network.transport() });
    const before = child.connection.flush();
    before.catch(() => undefined);
    await startApp(true, { messageHandler: network.transport(), appVersion: 'other' });
    await expect(before).rejects.toMatchObject({ code: 'version' });
    await expect(child.connection.flush()).rejects.toMatchObject({ code: 'version' });
  });

  it('when the app is destroyed, before or after the call', async () => {
    const { a } = await startDesk();
    a.line.hold();
    const before = a.connection.flush();
    a.destroy();
    await expect(before).rejects.toMatchObject({ code: 'closed' });
    await expect(a.connection.flush()).rejects.toMatchObject({ code: 'closed' });
  });

  it.each([
    ['could not be read', { format: 9 }, undefined, 'version'],
    ['never answers', {}, new Promise(() => undefined), 'storage'],
  ])('when the storage %s', async (_, record, answer, code) => {
    const storage = new MemoryStorage().with({ count: 1 }, record);
    const host = await startApp(
      true,
      { messageHandler: new TestNetwork().transport() },
      { features: [withPersistence({ storage, name: 'app' })] },
    );
    vi.useFakeTimers();
    storage.before = () => answer;
    host.store.dispatch(new Add());
    const outcome = host.connection.flush().catch((error: unknown) => error);
    await vi.advanceTimersByTimeAsync(11_000);
    expect(await outcome).toMatchObject({ name: 'SyncError', code });
  });
});

describe("a client's flush()", () => {
  it("brings the host's latest state, whatever its debounce and allowAction", async () => {
    const network = new TestNetwork();
    const config = { ...NEVER_BY_ITSELF, allowAction: () => false };
    const host = await startApp(true, { messageHandler: network.transport(), ...config });
    const { flush, getSnapshot, close } = createClient({ messageHandler: network.transport() });
    for (const count of [1, 2, 3]) {
      host.store.dispatch(new Add());
      await flush();
      expect(getSnapshot()).toMatchObject({ count });
    }
    const pending = flush();
    close();
    await expect(pending).rejects.toMatchObject({ code: 'closed' });
    await expect(flush()).rejects.toMatchObject({ code: 'closed' });
    expect(host.errors).toEqual([]);
  });

  it('is no action of a stand-in host', async () => {
    const network = new TestNetwork();
    const host = new StandInHost(network.transport(), { count: 1 });
    const client = createClient({ messageHandler: network.transport() });
    await client.flush();
    expect([client.getSnapshot(), host.forwarded]).toEqual([{ count: 1 }, []]);
    client.close();
    host.close();
  });
});
