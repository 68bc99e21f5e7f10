import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect as connectTcp } from 'node:net';
import { describe, expect, it } from 'vitest';
import { WebSocketServer } from 'ws';
import { eventually, metric, startRelay } from '../test/relays';
import { answerTo, connect, idOf, join, refusal } from '../test/sockets';
import { SECRET } from '../test/tokens';
import { createRelay } from '.';
import { parseCommand } from './command/command-line';

describe('createRelay', () => {
  it('shares a server with other WebSocket paths', async () => {
    const { url, server } = await startRelay({ path: '/sync' });
    await expect(connect(`${url}/chat`)).rejects.toThrow();
    const chat = new WebSocketServer({ noServer: true });
    server.on('upgrade', (request, socket, head) => {
      if (request.url === '/chat')
        chat.handleUpgrade(request, socket, head, (one) => one.close(4999));
    });
    expect(await (await connect(`${url}/chat`)).closed).toMatchObject({ code: 4999 });
    expect(await answerTo(`${url}/sync?tenant=1`)).toBe('welcome');
  });

  const upgradeTo = (protocol: string, path: string) =>
    `GET ${path} HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: ${protocol}\r\n\r\n`;

  it('survives the reset of an upgrade that no listener takes, and ends one that lingers', async () => {
    const { port, url, server } = await startRelay({
      path: '/sync',
      limits: { silenceTimeout: 500 },
    });
    for (const isReset of [true, false]) {
      const client = connectTcp(port, '127.0.0.1');
      client.write(upgradeTo('websocket', '/elsewhere'));
      const socket = await new Promise<any>((resolve) =>
        server.on('upgrade', (_, s) => resolve(s)),
      );
      // An error that nobody hears would fail the whole run.
      if (isReset) client.resetAndDestroy();
      await eventually(() => socket.destroyed).toBe(true);
    }
    expect(await answerTo(`${url}/sync`)).toBe('welcome');
  });

  it.for([0, 1])(
    "leaves an offer of h2c to the server's own answer, beside %d listeners",
    async (others) => {
      const { port, server } = await startRelay();
      if (others) server.on('upgrade', () => undefined);
      const errorListeners = new Set();
      server.on('request', ({ socket }) => errorListeners.add(socket.listenerCount('error')));
      server.on('request', (request, response) => response.end(`You asked for ${request.url}`));
      const client = connectTcp(port, '127.0.0.1');
      for (const path of ['/health', '/again', '/and-again']) {
        client.write(upgradeTo('h2c', path));
        expect(String(await once(client, 'data'))).toMatch(RegExp(`^HTTP/1.1 200[^]*for ${path}`));
      }
      expect(errorListeners.size).toBe(1);
      client.destroy();
    },
  );

  it('drains its peers one by one, hosts last, and takes no more', async () => {
    const relay = await startRelay();
    const host = await join(relay.url, { role: 'host' });
    const children = [await join(relay.url), await join(relay.url)];
    const drained = relay.drain(900);
    expect(relay.health()).toMatchObject({ ok: false, problem: 'It is shutting down.' });
    expect(await children[0].closed).toEqual(refusal(1001, 'shutting down'));
    await idOf(children[1], host);
    expect(await answerTo(relay.url)).toMatchObject({ code: 1001 });
    await drained;
    const order = relay.logs.filter(({ msg, role }) => msg === 'closed' && role);
    expect(order.map(({ role }) => role)).toEqual(['child', 'child', 'host']);
  });

  it('counts for Prometheus, each relay for itself', async () => {
    const [relay, other] = [await startRelay(), await startRelay()];
    const [host, child] = [await join(relay.url, { role: 'host' }), await join(relay.url)];
    await answerTo(relay.url, { role: 'host' });
    host.send('x'.repeat(5000));
    await eventually(child.bodies).toHaveLength(1);
    await eventually(() => metric(relay, 'connections')).toBe(2);
    for (const one of [
      'healthy',
      'rooms',
      'joins_total{role="host"}',
      'closes_total{code="4409"}',
    ]) {
      expect(await metric(relay, one), one).toBe(1);
    }
    for (const direction of ['received', 'sent']) {
      expect(await metric(relay, `bytes_total{direction="${direction}"}`)).toBeCloseTo(5400, -3);
    }
    expect(await metric(other, 'connections')).toBe(0);
  });

  it('closes every socket, one that hangs too, and leaves the server running', async () => {
    const relay = await startRelay();
    const [polite, hanging] = [await join(relay.url), await join(relay.url)];
    hanging.socket.pause();
    await relay.close();
    expect(await polite.closed).toEqual(refusal(1001, 'shutting down'));
    expect(relay.health()).toMatchObject({ ok: false, connections: 0, rooms: 0 });
    expect([relay.server.listening, relay.server.listenerCount('upgrade')]).toEqual([true, 0]);
  });

  it.each<[any, string]>([
    [{ server: undefined }, '"server"'],
    [{ secret: 'x' }, 'no option "secret"'],
    [{ path: 'sync' }, '"path"'],
    [{ authorize: true }, '"authorize"'],
    [{ origins: ['example.com'] }, 'not an origin'],
    [{ redis: 'localhost:6379' }, 'Redis URL'],
    [{ redis: 'redis+sentinel://one,two' }, 'Redis URL'],
    [{ trustedProxies: ['proxy.example.com'] }, 'A trusted proxy is'],
    [{ limits: { maxFrameBytes: 0 } }, '"maxFrameBytes" must be'],
    [{ limits: { maxFrames: 1 } }, 'no limit "maxFrames"'],
  ])('rejects %j', (options, message) => {
    expect(() => createRelay({ server: createServer(), ...options })).toThrow(message);
  });
});

describe('the command line', () => {
  const parse = (line: string, env = {}) => parseCommand(line.split(' ').filter(Boolean), env);

  it('turns flags and the environment into options', () => {
    const env = { RELAY_SECRET: SECRET, RELAY_REDIS_URL: 'redis://cache' };
    expect(
      parse(
        '--port 80 --host 0.0.0.0 --origin https://a --origin https://b --max-room-size 7',
        env,
      ),
    ).toMatchObject({
      port: 80,
      host: '0.0.0.0',
      options: {
        authorize: expect.any(Function),
        origins: ['https://a', 'https://b'],
        redis: 'redis://cache',
        limits: { maxRoomSize: 7 },
      },
    });
  });

  it.each([
    ['', {}, '--port'],
    ['--port 70000', {}, '--port'],
    ['--port 1 --hots a', {}, '--hots'],
    ['--port 1 --host 0.0.0.0', {}, 'needs authentication'],
    ['--port 1 --host ::', {}, 'needs authentication'],
    ['--port 1', { RELAY_SECRET: '' }, '32 bytes'],
    ['--port 1 --metrics-port x', {}, '--metrics-port'],
    ['--port 1 --clock-skew 1.5', { RELAY_SECRET: SECRET }, '--clock-skew'],
    ['--port 1', { RELAY_ADMIN_TOKEN: 'admin' }, 'RELAY_ADMIN_TOKEN'],
    ['--port 1', { RELAY_SECRET: SECRET, RELAY_PREVIOUS_SECRET: 'old' }, '32 bytes'],
    ['--port 1 --issuer us', {}, 'exactly one'],
    ['--port 1 --public-key LICENSE', {}, 'PEM'],
  ])('rejects "%s" with %j', (line, env, message) => {
    expect(() => parse(line, env)).toThrow(message);
  });
});
