import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import { UnsecuredJWT } from 'jose';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { eventually, startRelay } from '../test/relays';
import { answerTo, idOf, join, refusal } from '../test/sockets';
import { SECRET, tokenFor } from '../test/tokens';
import { verifyTokens } from '.';

const CHILD = { role: 'child' };
const withSecret = (more = {}) =>
  startRelay({ authorize: verifyTokens({ secret: SECRET, ...more }) });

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

describe('a signed token', () => {
  it("gives the host the child's claims once, and the child none of the host's", async () => {
    const { url } = await withSecret();
    const host = await join(url, {
      role: 'host',
      token: await tokenFor({ role: 'host', secret: 1 }),
    });
    const child = await join(url, { token: await tokenFor({ ...CHILD, sub: 'trader-7' }) });
    for (const body of ['a', 'b']) child.send(body);
    host.send('c');
    await eventually(() => host.messages().map(({ claims }) => claims?.sub)).toEqual([
      'trader-7',
      undefined,
    ]);
    await eventually(() => child.messages()).toEqual([
      { op: 'message', from: expect.any(String), body: 'c' },
    ]);
  });

  it.each<[string, () => unknown, string]>([
    ['is missing', () => undefined, 'needs a token'],
    ['is for another room', () => tokenFor({ ...CHILD, room: 'other' }), 'another room'],
    ['is for another role', () => tokenFor({ role: 'host' }), 'role "child"'],
    ['has expired', () => tokenFor({ ...CHILD, exp: 1 }), 'expired'],
    ['never expires', () => tokenFor({ ...CHILD, exp: undefined }), '"exp"'],
    ['has another key', () => tokenFor(CHILD, new Uint8Array(32)), 'signed'],
    [
      'is unsigned',
      () => new UnsecuredJWT({ ...CHILD, room: 'desk', exp: 4e9 }).encode(),
      'signed',
    ],
    ['is no JWT', () => 'open-sesame', 'not a JWT'],
  ])('is refused if it %s, and stays out of the log', async (_, make, reason) => {
    const { url, logs } = await withSecret();
    const token = await make();
    expect(await answerTo(url, { token })).toEqual(refusal(4403, reason));
    expect(logs).toMatchObject([{ level: 'warn', code: 4403 }]);
    expect(JSON.stringify(logs)).not.toContain(String(token));
  });

  it('must have the issuer and the audience that are asked for', async () => {
    const { url } = await withSecret({ issuer: 'us', audience: 'relay' });
    const answer = async (claims: object) =>
      answerTo(url, { token: await tokenFor({ ...CHILD, ...claims }) });
    expect(await answer({ iss: 'us', aud: 'relay' })).toBe('welcome');
    expect(await answer({ iss: 'them', aud: 'relay' })).toEqual(refusal(4403, '"iss"'));
    expect(await answer({ iss: 'us' })).toEqual(refusal(4403, '"aud"'));
  });

  it('ends its connection when it expires', async () => {
    const { url } = await withSecret();
    const child = await join(url, {
      token: await tokenFor({ ...CHILD, exp: Date.now() / 1000 + 1.5 }),
    });
    expect(await child.closed).toEqual(refusal(4419, 'expired'));
  });

  const keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });

  it('is checked against a public key, which cannot serve as a secret', async () => {
    const publicKey = String(keys.publicKey.export({ type: 'spki', format: 'pem' }));
    const { url } = await startRelay({ authorize: verifyTokens({ publicKey }) });
    expect(await answerTo(url, { token: await tokenFor(CHILD, keys.privateKey, 'ES256') })).toBe(
      'welcome',
    );
    expect(
      await answerTo(url, { token: await tokenFor(CHILD, Buffer.from(publicKey)) }),
    ).toMatchObject({ code: 4403 });
  });

  it('is checked against a key set, whose outage is no refusal', async () => {
    let status = 500;
    const body = JSON.stringify({ keys: [keys.publicKey.export({ format: 'jwk' })] });
    const keyServer = createServer((_, response) => response.writeHead(status).end(body));
    await once(keyServer.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void keyServer.close());
    const jwksUrl = `http://127.0.0.1:${(keyServer.address() as any).port}`;
    const { url } = await startRelay({ authorize: verifyTokens({ jwksUrl }) });
    const token = await tokenFor(CHILD, keys.privateKey, 'ES256');
    expect(await answerTo(url, { token })).toMatchObject({ code: 1013 });
    status = 200;
    expect(await answerTo(url, { token })).toBe('welcome');
    expect(await answerTo(url, { token: await tokenFor(CHILD) })).toMatchObject({ code: 4403 });
    const rotated = await tokenFor(CHILD, generateKeyPairSync('ed25519').privateKey, 'EdDSA');
    expect(await answerTo(url, { token: rotated }), 'it may be a new key').toMatchObject({
      code: 1013,
    });
  });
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

  it.each<any>([false, null, undefined, 'yes', { expiresAt: 1 }, { expiresAt: NaN }])(
    'refuses with %j',
    async (grant) => {
      expect(await answerTo((await startRelay({ authorize: () => grant })).url)).toMatchObject({
        code: 4403,
      });
    },
  );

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
