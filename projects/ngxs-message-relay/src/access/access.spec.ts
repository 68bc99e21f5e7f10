import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { describe, expect, it, vi } from 'vitest';
import { startRelay } from '../../test/relays';
import { answerTo, idOf, join, refusal } from '../../test/sockets';

describe('with no authentication', () => {
  it.each(['http://localhost:4200', 'https://127.0.0.1', 'http://[::1]:80', undefined])(
    'admits a page of %s',
    async (origin) => {
      expect(await answerTo((await startRelay()).url, {}, { origin })).toBe('welcome');
    },
  );

  it.each(['https://example.com', 'http://localhost.example.com', 'null'])(
    'refuses a page of %s',
    async (origin) => {
      expect(await answerTo((await startRelay()).url, {}, { origin })).toEqual(
        refusal(4403, 'origin'),
      );
    },
  );

  it.each([{ 'x-forwarded-for': '192.0.2.1' }, { host: 'example.com' }])(
    'refuses what a proxy passes on: %j',
    async (headers) => {
      expect(await answerTo((await startRelay()).url, {}, { headers } as any)).toEqual(
        refusal(4403, 'loopback only'),
      );
    },
  );

  it('refuses another address', async () => {
    const { url, server } = await startRelay();
    server.on('connection', (socket) =>
      Object.defineProperty(socket, 'remoteAddress', { value: '192.0.2.1' }),
    );
    expect(await answerTo(url)).toEqual(refusal(4403, 'loopback only'));
  });
});

it('admits listed origins only', async () => {
  const { url } = await startRelay({
    authorize: () => true,
    origins: ['https://App.example.com:443/'],
  });
  expect(await answerTo(url, {}, { origin: 'https://app.example.com' })).toBe('welcome');
  expect(await answerTo(url, {}, { origin: 'http://localhost' })).toEqual(refusal(4403, 'origin'));
});

describe('an authorize hook', () => {
  it('sees the request, and supplies the claims', async () => {
    const { url } = await startRelay({
      authorize: async ({ room, role, token, request }) => ({
        claims: { room, role, token, cookie: request.headers.cookie },
      }),
    });
    const host = await join(url, { role: 'host' });
    await idOf(await join(url, { token: 't' }, { headers: { cookie: 'c' } }), host);
    expect(host.messages()[0].claims).toEqual({
      room: 'desk',
      role: 'child',
      token: 't',
      cookie: 'c',
    });
  });

  it.each<any>([true, {}, Object.create(null), runInNewContext('({ claims: {} })')])(
    'admits with %j',
    async (grant) => {
      expect(await answerTo((await startRelay({ authorize: () => grant })).url)).toBe('welcome');
    },
  );

  it.each<[string, any]>([
    ['false', false],
    ['null', null],
    ['undefined', undefined],
    ['a string', 'yes'],
    ['a number', 1],
    ['an instance of Array', []],
    ['an instance of Error', new Error('No such user')],
    ['an instance of Response', new Response(null, { status: 401 })],
    ['an instance of Map', new Map()],
    ['an object with allowed', { allowed: false }],
  ])('refuses with %s, and logs that', async (what, grant) => {
    const { url, logs } = await startRelay({ authorize: async () => grant });
    expect(await answerTo(url)).toEqual({ code: 4403, reason: 'Access is denied.' });
    expect(logs).toMatchObject([
      { level: 'warn', detail: expect.stringContaining(`gave ${what}`) },
    ]);
  });

  it.each([1, NaN])('refuses with an expiresAt of %d', async (expiresAt) => {
    const { url } = await startRelay({ authorize: () => ({ expiresAt }) });
    expect(await answerTo(url)).toEqual(refusal(4403, 'expired'));
  });

  it('that throws keeps the peer out, and its error in the log, less the token', async () => {
    const token = 'open-sesame';
    const error = Object.assign(new Error(`GET /check?${token} failed`), { request: { token } });
    const { url, logs } = await startRelay({ authorize: () => Promise.reject(error) });
    expect(await answerTo(url, { token })).toEqual({
      code: 1013,
      reason: 'It cannot check access at the moment.',
    });
    expect(logs).toMatchObject([{ level: 'error', err: { message: 'GET /check?[token] failed' } }]);
    expect(inspect(logs, { depth: null })).not.toContain(token);
  });

  it('has its claims repeated before a host could forget them', async () => {
    const { url } = await startRelay({
      authorize: () => ({ claims: { readOnly: true } }),
      limits: { silenceTimeout: 1e9 },
    });
    const [host, child] = [await join(url, { role: 'host' }), await join(url)];
    await idOf(child, host);
    await child.roundTrip();
    await host.roundTrip();
    const [now, before] = [performance.now.bind(performance), host.messages().length];
    vi.spyOn(performance, 'now').mockImplementation(() => now() + 120_000);
    await idOf(child, host);
    expect(host.messages()[before].claims).toEqual({ readOnly: true });
  });
});
