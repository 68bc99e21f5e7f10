import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { type Config, MessagePortService } from '../index';
import { eventually, JsonBus, startApp } from '../test/apps';
import { Add, CounterState, Fail, Put, Wait } from '../test/counter';
import { TestNetwork } from '../testing';
import { type ClientOptions, createClient } from '.';

function open(options: ClientOptions) {
  const client = createClient<any>(options);
  onTestFinished(client.close);
  return client;
}

async function pair(config: Config = {}, options: ClientOptions = {}) {
  const network = new TestNetwork();
  const host = await startApp(true, { messageHandler: network.transport(), ...config });
  const line = network.transport();
  const client = open({ messageHandler: line, ...options });
  await client.whenSynced();
  return { host, client, line };
}

describe('a client', () => {
  it.each<[string, () => Promise<ClientOptions>]>([
    [
      'a broadcast channel',
      async () => {
        const options = {
          messageHandler: 'broadcast',
          broadcastChannelName: crypto.randomUUID(),
        } as const;
        await startApp(true, options);
        return options;
      },
    ],
    [
      'a port',
      async () => {
        const { port1, port2 } = new MessageChannel();
        (await startApp(true, {})).get(MessagePortService).addPort(port1);
        return { messageHandler: port2 };
      },
    ],
    [
      'a custom transport',
      async () => {
        const bus = new JsonBus();
        await startApp(true, { messageHandler: bus.provider });
        return { messageHandler: bus };
      },
    ],
  ])('syncs over %s', async (_, startHost) => {
    const { dispatch, getSnapshot } = open(await startHost());
    expect(getSnapshot()).toBeUndefined();
    await Promise.all([dispatch(new Add(2)), dispatch({ type: Put.type, value: new Set([1n]) })]);
    expect(getSnapshot()).toEqual({ count: 2, data: new Set([1n]) });
  });

  it('keeps its snapshot until the state changes, and tells of state and status', async () => {
    const { client, line } = await pair();
    const seen: unknown[] = [];
    const unsubscribe = client.subscribe(() =>
      seen.push([client.getSnapshot().count, client.status]),
    );
    const before = client.getSnapshot();
    await client.dispatch({ type: 'Nothing' });
    expect(client.getSnapshot()).toBe(before);
    await client.dispatch(new Add());
    line.disconnect();
    unsubscribe();
    line.reconnect();
    await client.dispatch(new Add());
    expect(seen).toEqual([
      [1, 'synced'],
      [1, 'disconnected'],
    ]);
  });

  it('settles a dispatch as the host did', async () => {
    const { host, client } = await pair();
    await expect(client.dispatch(new Fail())).rejects.toMatchObject({
      name: 'LimitError',
      limit: 3,
    });
    const [first, second] = [client.dispatch(new Wait()), client.dispatch(new Wait())];
    expect(await first).toBe('cancelled');
    host.get(CounterState).gate.next();
    expect(await second).toBe('done');
  });

  it.each<any>([null, 'Add', {}, Add])('rejects %s as an action', async (action) => {
    await expect((await pair()).client.dispatch(action)).rejects.toThrow('"type"');
  });

  it('hears mirrored actions', async () => {
    const onAction = vi.fn();
    const { host } = await pair({ mirrorActions: [Add] }, { onAction });
    host.store.dispatch(new Add(3));
    await eventually(() => onAction.mock.calls).toEqual([[{ type: Add.type, amount: 3 }]]);
  });

  it('rejects what is pending when it closes, and all that comes after', async () => {
    const { host, client } = await pair();
    const pending = client.dispatch(new Wait());
    client.close();
    await expect(pending).rejects.toMatchObject({ code: 'closed', mayHaveRun: true });
    await expect(client.dispatch(new Add())).rejects.toMatchObject({
      code: 'closed',
      mayHaveRun: false,
    });
    await expect(client.whenSynced()).rejects.toMatchObject({ code: 'closed' });
    await eventually(() => host.connection.peers()).toEqual([]);
    expect(client.status).toBe('disconnected');
  });

  it('says why it has no host', async () => {
    const onError = vi.fn();
    await expect(open({ onError }).whenSynced()).rejects.toMatchObject({ code: 'no-host' });
    expect(onError).toHaveBeenCalledOnce();
  });

  it.each<any>([{ messageHandler: window }, { origin: 'example.com' }, { debounce: 1 }])(
    'rejects a wrong option (%#)',
    (options) => {
      expect(() => createClient(options)).toThrow(`"${Object.keys(options)}"`);
    },
  );
});

it('logs messages, but no signs of life, where debug is on', async () => {
  const debug = vi.spyOn(console, 'debug').mockImplementation(() => undefined);
  await (await pair()).client.dispatch(new Add());
  expect(debug).not.toHaveBeenCalled();
  await (await pair({ debug: true }, { debug: true })).client.dispatch(new Add());
  const lines = debug.mock.calls.map(([what, type]) => `${what} ${type}`);
  expect(lines).toContain('[ngxs-message-plugin] host sent patch');
  expect(lines).toContain('[ngxs-message-plugin] child received patch');
  expect(lines.join()).not.toContain('heartbeat');
});
