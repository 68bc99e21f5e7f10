import { deflateSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { startRelay } from '../../ngxs-message-relay/test/relays';
import { join } from '../../ngxs-message-relay/test/sockets';
import { createClient } from '../client';
import { type Config, withLocalWrites } from '../index';
import { eventually, startApp } from '../test/apps';
import { Add, CounterState, Put } from '../test/counter';
import { noise, pair, statusesOf, via } from '../test/rooms';
import { startProxy } from '../test/tcp-proxy';

const ROWS = Array.from({ length: 2000 }, (_, id) => ({
  id,
  name: `Instrument ${id} 😀`,
  bid: id / 8,
}));

describe('a line that is slow for longer than any timeout', () => {
  const BYTES = 360_000;
  const RATE = 50_000;
  const value = noise(BYTES);

  async function snapshotOver(side: 'host' | 'child') {
    const relay = await startRelay({
      authorize: () => ({ expiresAt: Date.now() + 4000 }),
      limits: { maxFrameBytes: 100_000, silenceTimeout: 3000 },
    });
    const token = () => 'good for four seconds';
    const line = Object.assign(await startProxy(relay.port), { rate: RATE });
    const urls = { host: relay.url, child: relay.url, [side]: line.url };
    const host = await startApp(true, via(urls.host, token));
    host.store.dispatch(new Put(value));
    const child = await startApp(false, { ...via(urls.child, token), dispatchTimeout: 3000 });
    const [statuses, early] = [statusesOf(child), child.dispatch(new Add(1))];
    await eventually(() => host.connection.peers()).toHaveLength(1);
    host.store.dispatch(new Add(2));
    expect(await early).toEqual(['next', 'complete']);
    expect(statuses).toEqual(['connecting', 'synced']);
    expect(child.state()).toEqual({ count: 3, data: value });
    return { host, child, line, carried: side === 'host' ? line.uploaded : line.downloaded };
  }

  async function actionOver() {
    const { relay, host } = await pair();
    const line = Object.assign(await startProxy(relay.port), { rate: RATE });
    const child = await startApp(false, { ...via(line.url), dispatchTimeout: 3000 });
    const large = Object.assign(new Add(1), { note: value });
    const endings = await Promise.all([child.dispatch(large), child.dispatch(new Add(2))]);
    expect(endings).toEqual(Array(2).fill(['next', 'complete']));
    expect(host.get(CounterState).handled).toMatchObject([large, new Add(2)]);
    return { host, child, line, carried: line.uploaded };
  }

  it("carries a child's download, a host's upload and a large action once each", async () => {
    const runs = await Promise.all([snapshotOver('child'), snapshotOver('host'), actionOver()]);
    for (const { host, child, line, carried } of runs) {
      expect([host.errors, child.errors, line.connections]).toEqual([[], [], 1]);
      expect(carried).toBeLessThan(1.1 * BYTES);
    }
  });
});

it.each(['host', 'child'] as const)(
  "a stream that is cut on the %s's side is made up for",
  async (side) => {
    const { lines, host, child } = await pair();
    const value = noise(200_000);
    lines[side].rate = 200_000;
    const ending = child.dispatch(new Put(value));
    const { downloaded } = lines[side];
    await eventually(() => lines[side].downloaded).toBeGreaterThan(downloaded + 50_000);
    lines[side].cut();
    lines[side].rate = Infinity;
    expect(await ending).toEqual(['next', 'complete']);
    expect([host.state().data, child.state().data]).toEqual([value, value]);
  },
);

it('lets one action through that is more than the rate allows, as a frame would be', async () => {
  const { child, host } = await pair({}, { limits: { maxChildRate: 20 } });
  void child.dispatch(new Put(noise(1_000_000)));
  await eventually(() => host.state().data === noise(1_000_000)).toBe(true);
});

it('heals a gap and a lost action while large patches keep the line full', async () => {
  const { lines, host, child } = await pair({ debounce: 0 });
  const { send } = WebSocket.prototype;
  const toLose = new Set(['"type":"patch"', '"type":"actions"']);
  vi.spyOn(WebSocket.prototype, 'send').mockImplementation(function (
    this: WebSocket,
    ...args: any
  ) {
    if (![...toLose].some((mark) => String(args[0]).includes(mark) && toLose.delete(mark))) {
      send.apply(this, args);
    }
  });
  lines.host.rate = 300_000;
  const feed = setInterval(() => host.store.dispatch(new Put(noise(36_000, `${Date.now()}`))), 100);
  onTestFinished(() => clearInterval(feed));
  await eventually(() => lines.child.downloaded).toBeGreaterThan(50_000);
  expect(await child.dispatch(new Add())).toEqual(['next', 'complete']);
  expect([toLose.size, child.state().count]).toEqual([0, 1]);
});

it('keeps large and small messages in order, and compresses the large', async () => {
  const { lines, host, child } = await pair();
  const seen: unknown[] = [];
  host.store
    .select((state) => [state.count, state.data?.length].join())
    .subscribe((one) => seen.push(one));
  const large = child.dispatch(new Put(ROWS));
  await Promise.resolve();
  await Promise.all([large, child.dispatch(new Add())]);
  expect(seen).toEqual(['0,', '0,2000', '1,2000']);
  expect(child.state()).toEqual({ count: 1, data: ROWS });
  const bytes = Buffer.byteLength(JSON.stringify(ROWS));
  expect(Math.max(lines.child.uploaded, lines.child.downloaded)).toBeLessThan(bytes / 5);
});

it('delivers the large last write of a window that closes', async () => {
  const features = [withLocalWrites({ allowWrite: () => true })];
  const { host, child } = await pair({}, {}, { features });
  child.store.dispatch(new Put(ROWS));
  child.destroy();
  await eventually(() => host.connection.peers()).toEqual([]);
  expect(host.state().data).toEqual(ROWS);
});

it('stops inflating at the size that was announced, and goes on with the next message', async () => {
  const { relay, host, child } = await pair();
  const bomber = await join(relay.url, { streams: true });
  const header = Buffer.from('{"op":"part","stream":1,"index":0,"last":true}\n');
  bomber.send('{}', { op: 'begin', stream: 1, size: 1000 });
  bomber.socket.send(Buffer.concat([header, deflateSync(Buffer.alloc(10_000_000))]));
  bomber.send('{"ngxsMessage":1,"type":"hello","from":"bomber","attempt":0}');
  await eventually(() => bomber.bodies().join()).toContain('"snapshot"');
  expect(host.errors).toMatchObject([
    { code: 'malformed', message: expect.stringContaining('1000 characters') },
  ]);
  expect(await child.dispatch(new Add())).toEqual(['next', 'complete']);
});

describe('a crowd', () => {
  const BYTES = 200_000;
  const secrets = { even: noise(BYTES, 'even'), odd: noise(BYTES, 'odd') };
  const authorize = ({ token }: any) => ({ claims: { team: token } });
  const FILTERS: [string, number, Config['filter']][] = [
    ['one view', 1, undefined],
    [
      'two views',
      2,
      ({ count, data }, { claims }) => ({ count, data: data[claims?.['team'] as string] }),
    ],
  ];

  it.for(FILTERS)(
    'with %s shares its snapshots, and resumes with none',
    async ([, views, filter]) => {
      const relay = await startRelay({ authorize });
      const line = await startProxy(relay.port);
      const host = await startApp(true, { ...via(line.url), filter });
      host.store.dispatch(new Put(filter ? secrets : secrets.even));
      const teams = Array.from({ length: 40 }, (_, index) => (index % views ? 'odd' : 'even'));
      const clients = teams.map((team) =>
        createClient<any>({ ...via(relay.url, team), onError: () => undefined }),
      );
      onTestFinished(() => clients.forEach((client) => client.close()));
      const uploadsUntil = async (count: number) => {
        await eventually(() => clients.every(({ status }) => status === 'synced')).toBe(true);
        await eventually(() => clients.every((one) => one.getSnapshot().count === count)).toBe(
          true,
        );
        expect(clients.every((one, at) => one.getSnapshot().data === secrets[teams[at]])).toBe(
          true,
        );
        return Math.floor(([, line.uploaded] = [line.uploaded, 0])[0] / BYTES);
      };
      expect(await uploadsUntil(0)).toBeLessThanOrEqual(1 + 2 * views);

      // Each child is away for long enough that the host has stopped following it.
      await relay.stop();
      await eventually(() => host.connection.peers()).toEqual([]);
      const second = await startRelay({ authorize }, relay.port);
      expect(await uploadsUntil(0)).toBe(0);

      await second.stop();
      host.store.dispatch(new Add());
      await startRelay({ authorize }, relay.port);
      expect(await uploadsUntil(1)).toBeLessThanOrEqual(1 + 2 * views);
    },
  );
});
