import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { eventually, metric, startRelay } from '../../test/relays';
import { answerTo, connect, idOf, join, joinFrame, refusal } from '../../test/sockets';
import type { Limits } from '..';

async function room(limits: Partial<Limits> = {}) {
  const relay = await startRelay({ limits });
  const [host, child] = [await join(relay.url, { role: 'host' }), await join(relay.url)];
  return { ...relay, host, child };
}

describe('the limit on', () => {
  it('frames is announced, and holds to the byte', async () => {
    const { host, child } = await room({ maxFrameBytes: 1000 });
    expect(child.frames[0]).toMatchObject({ op: 'welcome', maxFrameBytes: 1000 });
    const fits = 'x'.repeat(1000 - '{"op":"send"}\n'.length);
    child.send(fits);
    child.send(`${fits}x`);
    expect(await child.closed).toEqual(refusal(1009, 'maxFrameBytes'));
    await eventually(() => host.bodies()).toEqual([fits]);
  });

  it('a join is far lower', async () => {
    const { url } = await startRelay();
    expect(await answerTo(url, { token: 'x'.repeat(70_000) })).toEqual(refusal(1009, 'A join'));
  });

  it('the rate ends a flood, and is higher for the host', async () => {
    const { host, child } = await room({ maxChildRate: 5 });
    for (const peer of [host, child]) for (let count = 0; count < 500; count++) peer.send('x');
    expect(await child.closed).toEqual(refusal(4429, 'too many frames'));
    await host.roundTrip();
    expect(host.bodies().length).toBeLessThan(100);
  });

  it('the rate counts a large frame of a child as many', async () => {
    const { child } = await room({ maxChildRate: 10 });
    for (let count = 0; count < 3; count++) child.send('x'.repeat(2 ** 20));
    expect(await child.closed).toEqual(refusal(4429, 'bytes'));
  });

  it('the rate counts a stream by its inflated size', async () => {
    const { child } = await room({ maxChildRate: 10 });
    for (const stream of [1, 2]) {
      child.send('{}', { op: 'begin', stream, size: 2 ** 20 });
      child.send('x', { op: 'part', stream, last: true });
    }
    expect(await child.closed).toEqual(refusal(4429, 'bytes'));
  });

  it('connections frees a place when one closes', async () => {
    const { url, child } = await room({ maxConnections: 2 });
    expect(await answerTo(url)).toEqual(refusal(4503, 'too many connections'));
    child.socket.close();
    await eventually(() => answerTo(url)).toBe('welcome');
  });

  it('an address believes trusted proxies alone, and takes an IPv6 subscriber as one', async () => {
    const options = { authorize: () => true, limits: { maxPerAddress: 1 } };
    const direct = await startRelay(options);
    const proxied = await startRelay({ ...options, trustedProxies: ['loopback'] });
    const from = ({ url }: { url: string }, chain: string) =>
      answerTo(url, {}, { headers: { 'x-forwarded-for': chain } });
    const full = refusal(4503, 'this address');
    expect([await from(direct, '192.0.2.1'), await from(direct, '192.0.2.2')]).toEqual([
      'welcome',
      full,
    ]);
    for (const [chain, answer] of [
      ['192.0.2.1', 'welcome'],
      ['192.0.2.2, 127.0.0.1', 'welcome'],
      ['198.51.100.7, 192.0.2.1', full],
      ['192.0.2.1:50000', full],
      ['2001:db8::1', 'welcome'],
      ['2001:db8:0:0:5::2', full],
      ['2001:db8:0:1::1', 'welcome'],
    ] as const) {
      expect(await from(proxied, chain), chain).toEqual(answer);
    }
  });

  it('a stream holds for its inflated size', async () => {
    const { url } = await startRelay({ limits: { maxFrameBytes: 1000, maxBufferedBytes: 5000 } });
    for (const [role, size, limit] of [
      ['child', 1001, 'maxFrameBytes'],
      ['host', 5001, 'maxBufferedBytes'],
    ] as const) {
      const peer = await join(url, { role, streams: true });
      peer.send('fits', { op: 'begin', stream: 1, size: size - 1 });
      await peer.roundTrip();
      peer.send('does not', { op: 'begin', stream: 2, size });
      expect(await peer.closed).toEqual(refusal(1009, limit));
    }
  });

  it('a room leaves other rooms open', async () => {
    const { url } = await room({ maxRoomSize: 1 });
    expect(await answerTo(url)).toEqual(refusal(4503, 'room is full'));
    expect(await answerTo(url, { room: 'other' })).toBe('welcome');
  });

  it('silence ends a socket that never joins or stops answering, but not an idle one', async () => {
    const { url, host } = await room({ silenceTimeout: 900 });
    const [shy, mute] = [await connect(url), await join(url, {}, { autoPong: false })];
    expect(await shy.closed).toEqual(refusal(4408, 'Joining'));
    expect(await mute.closed).toEqual(refusal(4408, 'sign of life'));
    await host.roundTrip();
  });
});

describe('a peer that reads slowly', () => {
  const CHUNK = 'x'.repeat(2 ** 19);

  it('is cut off if it is a child, and the others miss nothing', async () => {
    const { url, host, child, logs } = await room({ maxBufferedBytes: 2 ** 20 });
    const slow = await join(url);
    slow.socket.pause();
    let sent = 0;
    while (!logs.some(({ code }) => code === 4430)) {
      host.send(CHUNK);
      await eventually(() => child.messages().length).toBe(++sent);
    }
    slow.socket.resume();
    expect(await slow.closed).toEqual(refusal(4430, 'too slowly'));
    await child.roundTrip();
  });

  it('hears why it was cut off, however long it has stalled', async () => {
    const { host, child, logs } = await room({ silenceTimeout: 600 });
    child.socket.pause();
    for (let count = 0; count < 30; count++) host.send(CHUNK);
    await eventually(() => logs.map(({ code }) => code)).toContain(4430);
    // Any other close is given two seconds, and then becomes a reset.
    const other = await join((await startRelay()).url);
    other.socket.pause();
    other.socket.send('not a frame');
    await eventually(() => (other.socket.ping(), other.socket.readyState)).not.toBe(1);
    child.socket.resume();
    expect(await child.closed).toEqual(refusal(4430, 'too slowly'));
  });

  it("is shed first when the relay's memory is short, in whichever room", async () => {
    const maxMemoryBytes = 8 * 2 ** 20;
    const relay = await startRelay({ limits: { maxMemoryBytes } });
    const rooms = [];
    for (const room of ['a', 'b', 'c']) {
      const host = await join(relay.url, { room, role: 'host' });
      const [fast, slow] = [await join(relay.url, { room }), await join(relay.url, { room })];
      slow.socket.pause();
      rooms.push({ host, fast, slow });
    }
    for (let sent = 1; (await metric(relay, 'shed_peers_total')) !== 3; sent++) {
      for (const { host, fast } of rooms) {
        host.send(CHUNK);
        await eventually(() => fast.messages().length).toBe(sent);
        expect(await metric(relay, 'memory_bytes')).toBeLessThanOrEqual(maxMemoryBytes);
      }
    }
    for (const { slow } of rooms) {
      slow.socket.resume();
      expect(await slow.closed).toEqual(refusal(4430, 'too slowly'));
    }
    await eventually(() => metric(relay, 'memory_bytes')).toBe(0);
  });

  it('loses frames if it is the host, so that no child can have it cut off', async () => {
    const { host, child } = await room({ maxBufferedBytes: 2 ** 20, maxChildRate: 1e6 });
    host.socket.pause();
    for (let count = 0; count < 100; count++) child.send(CHUNK);
    await child.roundTrip();
    host.socket.resume();
    await idOf(child, host);
    expect(host.bodies().filter((body) => body === CHUNK).length).toBeLessThan(100);
  });
});

it('counts frames that never end against the memory, and sheds their senders', async () => {
  const relay = await room({ maxMemoryBytes: 2 ** 22, maxChildRate: 1e6 });
  const hoarders = await Promise.all([1, 2, 3].map(() => join(relay.url)));
  for (const { socket } of hoarders) socket.send('x'.repeat(3 * 2 ** 20), { fin: false });
  await eventually(() => metric(relay, 'shed_peers_total')).toBeGreaterThanOrEqual(2);
  expect(await metric(relay, 'memory_bytes')).toBeLessThanOrEqual(2 ** 22);
  await idOf(relay.child, relay.host);
});

describe('a malformed frame', () => {
  it.each<[string | Buffer, number, string]>([
    ['', 4400, 'JSON'],
    ['null', 4400, '"op"'],
    ['{"op":"send"}\nx', 4400, '"join" first'],
    [Buffer.from(joinFrame()), 4400, 'text'],
    [joinFrame({ version: 2 }), 4406, 'protocol 1'],
    [joinFrame({ room: '' }), 4400, '"room"'],
    [joinFrame({ role: 'admin' }), 4400, '"role"'],
    [joinFrame({ secret: 'short' }), 4400, '"secret"'],
    [joinFrame({ token: {} }), 4400, '"token"'],
    [joinFrame({ lastHost: { ago: -1 } }), 4400, '"lastHost"'],
    ['{"op":"begin","stream":1,"size":"large"}', 4400, '"size"'],
  ])('is told what is wrong (%#)', async (frame, code, reason) => {
    const client = await connect((await startRelay()).url);
    client.socket.send(frame);
    expect(await client.closed).toEqual(refusal(code, reason));
  });

  it('of any generated kind harms nobody but its sender', async () => {
    const { url, host, child, logs, health } = await room({ maxFrameBytes: 2000 });
    const field = fc.constantFrom(
      'op',
      'to',
      'room',
      'role',
      'secret',
      'version',
      'token',
      'stream',
      'index',
      'lastHost',
      '__proto__',
    );
    const changes = fc.dictionary(field, fc.jsonValue({ maxDepth: 2 }), { maxKeys: 2 });
    const frame = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.json(),
      fc.uint8Array(),
      fc.integer({ min: 1900, max: 90_000 }).map((length) => '['.repeat(length)),
      changes.map((fields) => joinFrame({ room: 'other', ...fields })),
      fc
        .tuple(fc.constantFrom('send', 'begin', 'part', 'got', 'renew'), changes)
        .map(([op, fields]) => `${JSON.stringify({ op, stream: 1, size: 1, ...fields })}\nx`),
    );
    const layer = fc.constantFrom('text', 'text', 'binary', 'raw');
    const property = fc.asyncProperty(fc.boolean(), layer, frame, async (joins, layer, data) => {
      const { socket, closed } = await (joins ? join(url, { room: 'other' }) : connect(url));
      const tcp = (socket as any)._socket;
      if (layer === 'raw') tcp.write(data);
      else socket.send(data, { binary: layer === 'binary' });
      tcp.end();
      const { code, reason } = await closed;
      if (code !== 1006) expect(reason).not.toBe('');
    });
    await fc.assert(property, { seed: 1, numRuns: 400 });

    await idOf(child, host);
    expect(logs.filter(({ level }) => level === 'error')).toEqual([]);
    await eventually(health).toEqual({ ok: true, connections: 2, rooms: 1 });
  });
});
