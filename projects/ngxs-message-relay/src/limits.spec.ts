import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { eventually, startRelay } from '../test/relays';
import { answerTo, connect, idOf, join, joinFrame, refusal } from '../test/sockets';
import type { Limits } from '.';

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

  it('connections frees a place when one closes', async () => {
    const { url, child } = await room({ maxConnections: 2 });
    expect(await answerTo(url)).toEqual(refusal(4503, 'too many connections'));
    child.socket.close();
    await eventually(() => answerTo(url)).toBe('welcome');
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
      '__proto__',
    );
    const changes = fc.dictionary(field, fc.jsonValue({ maxDepth: 2 }), { maxKeys: 2 });
    const frame = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.json(),
      fc.uint8Array(),
      fc.integer({ min: 1900, max: 90_000 }).map((length) => '['.repeat(length)),
      changes.map((fields) => joinFrame({ room: 'other', ...fields })),
      changes.map((fields) => `${JSON.stringify({ op: 'send', ...fields })}\nx`),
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
