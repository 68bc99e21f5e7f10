import '@angular/compiler';
import { provideStore, Store } from '@ngxs/store';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { eventually, startRelay } from '../../ngxs-message-relay/test/relays';
import { createClient } from '../client';
import { SyncConnection, withNgxsHost, withPersistence } from '../index';
import { Add, CounterState } from '../test/counter';
import { MemoryStorage } from '../test/storage';
import { webSocketTransport } from '../websocket';
import { startHost } from '.';

beforeEach(() => {
  for (const method of ['warn', 'error'] as const) vi.spyOn(console, method).mockReturnValue();
});

async function roomOn(storage: MemoryStorage) {
  const { url } = await startRelay();
  const via = () => webSocketTransport({ url, room: 'app', token: 'any' });
  async function host(own = storage) {
    const sync = withNgxsHost({ messageHandler: via() }, withPersistence({ storage: own }));
    const started = await startHost([provideStore([CounterState], sync)]);
    onTestFinished(() => started.close().catch(() => undefined));
    const codes: string[] = [];
    started.injector.get(SyncConnection).errors$.subscribe(({ code }) => codes.push(code));
    return { ...started, codes, store: started.injector.get(Store) };
  }
  const client = createClient<any>({ messageHandler: via(), onError: () => undefined });
  onTestFinished(client.close);
  return { host, client };
}

describe('a standby', () => {
  it("goes on from its host's last save, however slow that is", async () => {
    const storage = new MemoryStorage().with({ count: 1 });
    const { host, client } = await roomOn(storage);
    const first = await host();
    await client.whenSynced();
    const standby = await host();
    await eventually(() => standby.codes).toContain('duplicate-host');
    const counts: number[] = [];
    client.subscribe(() => counts.push(client.getSnapshot().count));

    await client.dispatch(new Add(1));
    storage.before = (call) => call === 'write' && new Promise((done) => setTimeout(done, 600));
    await client.dispatch(new Add(1));
    await first.close();
    await eventually(() => standby.injector.get(SyncConnection).peers()).toHaveLength(1);
    await client.dispatch(new Add(10));
    await client.flush();
    expect(storage.state).toEqual({ count: 13 });
    expect(counts).toEqual(counts.toSorted((a, b) => a - b));
  });

  it('that has never served saves nothing', async () => {
    const storage = new MemoryStorage().with({ count: 1 });
    const { host, client } = await roomOn(storage);
    await host();
    await client.whenSynced();
    const standby = await host();
    await eventually(() => standby.codes).toContain('duplicate-host');
    standby.store.dispatch(new Add(100));
    await standby.close();
    expect(storage.changes).toEqual([]);
  });
});

it('a host with no page serves nobody until it has loaded', async () => {
  const storage = new MemoryStorage().with({ count: 5 });
  storage.before = () => Promise.reject(new Error('Busy'));
  const { host, client } = await roomOn(storage);
  const { codes, injector } = await host();
  expect([codes, injector.get(SyncConnection).status()]).toEqual([['storage'], 'connecting']);
  const adding = client.dispatch(new Add());
  expect(client.getSnapshot()).toBeUndefined();
  storage.before = undefined;
  await adding;
  await client.flush();
  expect(storage.state).toEqual({ count: 6 });
});

it('a host that has never had its room saves nothing', async () => {
  const storage = new MemoryStorage().with({ count: 1 });
  const { url } = await startRelay();
  const messageHandler = webSocketTransport({
    url,
    room: 'app',
    token: () => new Promise(() => undefined),
  });
  const sync = withNgxsHost({ messageHandler }, withPersistence({ storage }));
  const host = await startHost([provideStore([CounterState], sync)]);
  host.injector.get(Store).dispatch(new Add());
  await host.close();
  expect(storage.changes).toEqual([]);
});
