import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { UnsecuredJWT } from 'jose';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { eventually, metric, startRelay } from '../../test/relays';
import { answerTo, join, refusal } from '../../test/sockets';
import { SECRET, tokenFor } from '../../test/tokens';
import { verifyTokens } from '..';

const CHILD = { role: 'child' };
const withSecret = (more = {}) =>
  startRelay({ authorize: verifyTokens({ secret: SECRET, ...more }) });
const inSeconds = (seconds: number) => Date.now() / 1000 + seconds;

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

  it('may come from a clock that is off, and is tried again if time will heal it', async () => {
    const [lenient, strict] = [await withSecret(), await withSecret({ clockSkewSeconds: 0 })];
    const answer = async ({ url }: { url: string }, claims: object) =>
      answerTo(url, { token: await tokenFor({ ...CHILD, ...claims }) });
    expect(await answer(lenient, { nbf: inSeconds(20), iat: inSeconds(20) })).toBe('welcome');
    expect(await answer(lenient, { exp: inSeconds(-20) })).toBe('welcome');
    expect(await answer(lenient, { exp: inSeconds(-40) })).toEqual(refusal(4403, 'expired'));
    expect(await answer(lenient, { nbf: inSeconds(40) })).toEqual(refusal(1013, 'clock'));
    expect(await answer(strict, { nbf: inSeconds(2) })).toEqual(refusal(1013, 'clock'));
  });

  it('may have either secret during a rotation', async () => {
    const { url } = await withSecret({ secret: SECRET.toUpperCase(), previousSecret: SECRET });
    const answer = async (secret: string) =>
      answerTo(url, { token: await tokenFor(CHILD, Buffer.from(secret)) });
    expect([await answer(SECRET), await answer(SECRET.toUpperCase())]).toEqual([
      'welcome',
      'welcome',
    ]);
    expect(await answer(`${SECRET}!`)).toEqual(refusal(4403, 'signed'));
  });

  it('ends its connection when it expires, unless a good one has come in band', async () => {
    const relay = await withSecret({ clockSkewSeconds: 0 });
    const host = await join(relay.url, {
      role: 'host',
      streams: true,
      token: await tokenFor({ role: 'host' }),
    });
    const token = await tokenFor({ ...CHILD, exp: inSeconds(2) });
    const silent = await join(relay.url, { token });
    const [good, bad] = [
      await join(relay.url, { token, renews: true }),
      await join(relay.url, { token, renews: true }),
    ];
    for (const [child, claims] of [
      [good, { ...CHILD, admin: true }],
      [bad, { ...CHILD, room: 'other' }],
    ] as const) {
      await eventually(() => child.ofKind('renew')).not.toEqual([]);
      child.say({ op: 'renew', token: await tokenFor(claims) });
    }
    for (const child of [silent, bad]) expect(await child.closed).toEqual(refusal(4419, 'expired'));
    expect(silent.ofKind('renew')).toEqual([]);
    await good.roundTrip();
    expect(host.ofKind('claims')).toMatchObject([{ claims: { admin: true } }]);
    expect(await metric(relay, 'renewals_total{result="refused"}')).toBe(1);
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
});

describe('a key set', () => {
  function keyNamed(kid?: string) {
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    return {
      jwk: { ...publicKey.export({ format: 'jwk' }), kid },
      sign: () => tokenFor(CHILD, privateKey, 'ES256', kid),
    };
  }

  type Key = ReturnType<typeof keyNamed>;

  async function withKeys(...keys: Key[]) {
    const issuer = { status: 200, keys, requests: 0 };
    const server = createServer((_, response) => {
      issuer.requests++;
      const body = JSON.stringify({ keys: issuer.keys.map(({ jwk }) => jwk) });
      response.writeHead(issuer.status).end(body);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const { url, logs } = await startRelay({
      authorize: verifyTokens({ jwksUrl: `http://127.0.0.1:${(server.address() as any).port}` }),
      limits: { silenceTimeout: 1e9 },
    });
    const now = performance.now.bind(performance);
    let minutes = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => now() + minutes * 60_000);
    return {
      issuer,
      url,
      logs,
      skip: (more: number) => (minutes += more),
      answer: async (key: Key) => answerTo(url, { token: await key.sign() }),
    };
  }

  const weakKey = generateKeyPairSync('rsa', { modulusLength: 1024 });
  const setOf = (...keys: object[]) => JSON.stringify({ keys });

  it.each([
    ['is not found', 404, '', 'status 404'],
    ['is a web page', 200, '<html>', 'JSON'],
    ['is empty', 200, setOf(), 'no public key'],
    ['is for encryption', 200, setOf({ ...keyNamed().jwk, use: 'enc' }), 'no public key'],
    ['is too weak', 200, setOf(weakKey.publicKey.export({ format: 'jwk' })), 'no public key'],
  ])('that %s shows in health, until it is mended', async (_, status, body, problem) => {
    const key = keyNamed('a');
    const server = createServer((_, response) => response.writeHead(status).end(body));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const jwksUrl = `http://127.0.0.1:${(server.address() as any).port}`;
    const relay = await startRelay({ authorize: verifyTokens({ jwksUrl }) }, 0, false);
    await eventually(() => relay.health().problem).toContain(problem);
    expect(await answerTo(relay.url, { token: await key.sign() })).toMatchObject({ code: 1013 });

    [status, body] = [200, setOf(key.jwk)];
    await eventually(() => relay.health().ok).toBe(true);
    expect(await answerTo(relay.url, { token: await key.sign() })).toBe('welcome');
  });

  it('outlasts an outage of its server for six hours, and logs the cause', async () => {
    const key = keyNamed('a');
    const { issuer, logs, skip, answer } = await withKeys(key);
    expect(await answer(key)).toBe('welcome');
    issuer.status = 502;
    skip(355);
    expect(await answer(key)).toBe('welcome');
    expect(logs).toContainEqual(
      expect.objectContaining({ level: 'error', reason: expect.stringContaining('502') }),
    );
    skip(10);
    expect(await answer(key)).toMatchObject({ code: 1013 });
    expect(logs.at(-1).err.message).toContain('502');
    issuer.status = 200;
    skip(1);
    expect(await answer(key)).toBe('welcome');
  });

  it.each([
    ['a kid', 'old', 'new'],
    ['no kid', undefined, undefined],
  ])('follows a rotation of keys with %s', async (_, ...names) => {
    const [old, fresh] = names.map(keyNamed);
    const { issuer, skip, answer } = await withKeys(old);
    expect(await answer(old)).toBe('welcome');
    expect(await answer(fresh), 'it may be a new key').toMatchObject({ code: 1013 });
    issuer.keys = [old, fresh];
    skip(1);
    expect([await answer(fresh), await answer(old)]).toEqual(['welcome', 'welcome']);
    issuer.keys = [fresh];
    skip(11);
    expect(await answer(old)).not.toBe('welcome');
  });

  it('refuses a forgery for good, and cannot be made to flood its server', async () => {
    const key = keyNamed('a');
    const { issuer, url, skip, answer } = await withKeys(key);
    expect(await answerTo(url, { token: await tokenFor(CHILD) })).toMatchObject({ code: 4403 });
    skip(1);
    expect(await answer(keyNamed('a'))).toEqual(refusal(4403, 'signed'));
    for (let count = 0; count < 10; count++) await answer(keyNamed(String(count)));
    expect(issuer.requests).toBe(2);
  });
});
