import { createServer } from 'node:http';
import { describe, expect, it } from 'vitest';
import { WebSocketServer } from 'ws';
import { startRelay } from '../test/relays';
import { answerTo, connect, join, refusal } from '../test/sockets';
import { SECRET } from '../test/tokens';
import { createRelay } from '.';
import { parseCommand } from './command-line';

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

  it('closes every socket, one that hangs too, and leaves the server running', async () => {
    const relay = await startRelay();
    const [polite, hanging] = [await join(relay.url), await join(relay.url)];
    hanging.socket.pause();
    await relay.close();
    expect(await polite.closed).toEqual(refusal(1001, 'shutting down'));
    expect(relay.health()).toEqual({ ok: false, connections: 0, rooms: 0 });
    expect([relay.server.listening, relay.server.listenerCount('upgrade')]).toEqual([true, 0]);
  });

  it.each<[any, string]>([
    [{ server: undefined }, '"server"'],
    [{ secret: 'x' }, 'no option "secret"'],
    [{ path: 'sync' }, '"path"'],
    [{ authorize: true }, '"authorize"'],
    [{ origins: ['example.com'] }, 'not an origin'],
    [{ redis: 'localhost:6379' }, 'Redis URL'],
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
    ['--port 1 --issuer us', {}, 'exactly one'],
    ['--port 1 --public-key LICENSE', {}, 'PEM'],
  ])('rejects "%s" with %j', (line, env, message) => {
    expect(() => parse(line, env)).toThrow(message);
  });
});
