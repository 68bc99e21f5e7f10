import { describe, expect, it, vi } from 'vitest';
import { WebSocket } from 'ws';
import type { RelayOptions } from '../../ngxs-message-relay/src';
import { startRelay } from '../../ngxs-message-relay/test/relays';
import { ChildHandler, type Config } from '../index';
import { eventually, startApp } from '../test/apps';
import { Add, CounterState, Put, Wait } from '../test/counter';
import { startProxy } from '../test/tcp-proxy';
import { transportContract } from '../test/transport-contract';
import { type WebSocketOptions, webSocketTransport } from '.';

// jsdom's own cannot fire events here. The browser tests use the real one.
vi.stubGlobal('WebSocket', WebSocket);

function via(url: string, token?: WebSocketOptions['token']) {
  return { messageHandler: webSocketTransport({ url, room: 'desk', token }) };
}

transportContract('WebSocket', async () => {
  const { url } = await startRelay();
  return (isHost, options) => startApp(isHost, via(url), options);
});

/** A host and a child, each behind a proxy of its own. */
async function pair(config: Config = {}, options?: Partial<RelayOptions>) {
  const relay = await startRelay(options);
  const lines = { host: await startProxy(relay.port), child: await startProxy(relay.port) };
  const host = await startApp(true, { ...via(lines.host.url), ...config });
  const child = await startApp(false, via(lines.child.url));
  await child.connection.whenSynced();
  return { relay, lines, host, child };
}

describe.each(['host', 'child'] as const)("when the %s's socket", (side) => {
  it('keeps dropping, each action runs once and in order', async () => {
    const { lines, host, child } = await pair();
    const amounts = Array.from({ length: 60 }, (_, index) => index + 1);
    host.store
      .select((state) => state.count)
      .subscribe(() => {
        if (host.get(CounterState).handled.length % 20 === 10) lines[side].cut();
      });
    for (let at = 0; at < amounts.length; at += 3) {
      const endings = await Promise.all(
        amounts.slice(at, at + 3).map((n) => child.dispatch(new Add(n))),
      );
      expect(endings).toEqual(Array(3).fill(['next', 'complete']));
    }
    expect(host.get(CounterState).handled.map(({ amount }) => amount)).toEqual(amounts);
    expect(child.state()).toEqual(host.state());
    expect({ host, child }[side].errors.map(({ code }) => code)).toEqual(
      Array(3).fill('transport'),
    );
  });

  it('is half open, that is noticed, and a running action still ends', async () => {
    const { lines, host, child } = await pair();
    const waiting = child.dispatch(new Wait());
    await eventually(() => host.get(CounterState).handled).toHaveLength(1);
    lines[side].stall();
    host.get(CounterState).gate.next();
    expect(await waiting).toEqual(['next', 'complete']);
    expect(child.state().count).toBe(1);
    expect(host.connection.peers()).toHaveLength(1);
  });
});

it('shows a lost relay at once, and holds new actions back', async () => {
  const relay = await startRelay();
  await startApp(true, via(relay.url));
  const child = await startApp(false, { ...via(relay.url), dispatchTimeout: 300 });
  await child.connection.whenSynced();
  await relay.close();
  await eventually(() => child.errors[0]?.message).toContain('shutting down');
  expect(child.connection.status()).toBe('disconnected');
  expect(await child.dispatch(new Add())).toMatchObject([{ code: 'timeout', mayHaveRun: false }]);
});

it.each([
  ['no filter', undefined],
  ['a filter function', (state: object) => state],
])('uploads a patch for all once, with %s', async (_, filter) => {
  const { relay, lines, host, child } = await pair({ filter });
  await child.dispatch(new Add());
  const others = await Promise.all([1, 2, 3].map(() => startApp(false, via(relay.url))));
  await Promise.all(others.map(({ connection }) => connection.whenSynced()));
  await child.dispatch(new Add());

  const [before, value] = [lines.host.uploaded, 'x'.repeat(100_000)];
  host.store.dispatch(new Put(value));
  for (const app of [child, ...others]) await eventually(() => app.state().data).toBe(value);
  expect(lines.host.uploaded - before).toBeLessThan(1.5 * value.length);
});

it('asks again when its hello is lost, though a host with views tells strangers nothing', async () => {
  const { url } = await startRelay();
  const host = await startApp(true, { ...via(url), filter: (state) => state });
  await (await startApp(false, via(url))).connection.whenSynced();
  const { send } = WebSocket.prototype;
  let lost = 0;
  vi.spyOn(WebSocket.prototype, 'send').mockImplementation(function (
    this: WebSocket,
    frame: any,
    options: any,
  ) {
    if (!String(frame).includes('"hello"') || lost++ > 0) send.call(this, frame, options);
  });
  await (await startApp(false, via(url))).connection.whenSynced();
  expect(host.connection.peers()).toHaveLength(2);
  expect(lost).toBeGreaterThan(1);
});

it('tells a second host, and lets it in when the first has gone', async () => {
  const { relay, host, child } = await pair();
  const second = await startApp(true, via(relay.url));
  second.store.dispatch(new Add(9));
  await eventually(() => second.errors).toMatchObject([{ code: 'duplicate-host' }]);
  expect(child.state().count).toBe(0);
  host.destroy();
  await eventually(() => child.state().count).toBe(9);
});

describe("what is over the relay's frame limit", () => {
  const limits = { maxFrameBytes: 5000 };

  it('fails its dispatch alone, also one from before the limit was known', async () => {
    const { relay } = await pair({}, { limits });
    const child = await startApp(false, via(relay.url));
    const [large, small] = [child.dispatch(new Put('€'.repeat(2000))), child.dispatch(new Add())];
    expect(await large).toMatchObject([{ code: 'limit', mayHaveRun: false }]);
    expect(await small).toEqual(['next', 'complete']);
  });

  it('is an error on both ends until the state fits again', async () => {
    const { host, child } = await pair({}, { limits });
    host.store.dispatch(new Put('€'.repeat(2000)));
    for (const app of [host, child]) {
      await eventually(() => app.errors.at(-1)).toMatchObject({
        code: 'limit',
        message: expect.stringContaining('maxFrameBytes'),
      });
    }
    expect(child.connection.status()).toBe('disconnected');
    host.store.dispatch(new Put('fits'));
    await eventually(() => child.state().data).toBe('fits');
  });
});

describe('tokens', () => {
  const tokenFor = async (claims: object) => JSON.stringify(claims);
  const authorize = ({ token = '' }) => {
    const claims = token.startsWith('{') && JSON.parse(token);
    return claims && { claims, expiresAt: claims.expiresAt };
  };

  async function guarded(config: Config = {}) {
    const relay = await startRelay({ authorize });
    const host = await startApp(true, {
      ...via(relay.url, () => tokenFor({ role: 'host' })),
      ...config,
    });
    return { ...relay, host };
  }

  it('are fetched afresh on expiry, and new claims change the view', async () => {
    const { url, host } = await guarded({
      filter: (state, { claims }) => (claims?.['admin'] ? state : { count: state.count }),
    });
    host.store.dispatch(new Put('for admins'));
    const token = vi
      .fn(() => tokenFor({ role: 'child', admin: true }))
      .mockImplementationOnce(() => tokenFor({ role: 'child', expiresAt: Date.now() + 2000 }));
    const child = await startApp(false, via(url, token));
    const waiting = child.dispatch(new Wait());
    await child.connection.whenSynced();
    expect(child.state().data).toBe(null);

    await eventually(() => child.state().data).toBe('for admins');
    host.get(CounterState).gate.next();
    expect(await waiting).toEqual(['next', 'complete']);
    expect(host.connection.peers()).toMatchObject([{ claims: { admin: true } }]);
    expect(child.errors).toEqual([]);
  });

  it('that are refused are a forbidden error, and tried again by init() alone', async () => {
    const { url } = await guarded();
    const token = vi.fn(() => tokenFor({ role: 'child' })).mockResolvedValueOnce('wrong');
    const child = await startApp(false, { ...via(url, token), dispatchTimeout: 1000 });
    await expect(child.connection.whenSynced()).rejects.toMatchObject({ code: 'forbidden' });
    expect(await child.dispatch(new Add())).toMatchObject([{ cause: { code: 'forbidden' } }]);
    expect(token).toHaveBeenCalledOnce();

    token.mockResolvedValueOnce('wrong again');
    child.get(ChildHandler).init();
    await eventually(() => child.errors).toMatchObject([
      { code: 'forbidden' },
      { code: 'forbidden' },
    ]);
    child.get(ChildHandler).init();
    await child.connection.whenSynced();
  });

  it('that cannot be fetched are reported, and fetched again', async () => {
    const { url } = await guarded();
    const token = vi
      .fn(() => tokenFor({ role: 'child' }))
      .mockRejectedValueOnce(new Error('Offline'));
    const child = await startApp(false, via(url, token));
    await child.connection.whenSynced();
    expect(child.errors).toMatchObject([{ message: '"token" failed (Offline).' }]);
  });
});

describe('a wrong setup', () => {
  it.each<[any, string]>([
    [undefined, '"url"'],
    [{ url: 'ws://127.0.0.1' }, '"room"'],
    [{ url: 'ws://127.0.0.1', room: 'desk', token: Promise.resolve('') }, '"token"'],
  ])('names the option: %j', (options, name) => {
    expect(() => webSocketTransport(options)).toThrow(name);
  });

  it('with an address that is no WebSocket one still boots', async () => {
    const child = await startApp(false, via('mailto:nobody'));
    await expect(child.connection.whenSynced()).rejects.toMatchObject({ code: 'config' });
  });

  it("with the role 'auto' is refused", async () => {
    await expect(startApp('auto', via('ws://127.0.0.1'))).rejects.toThrow('fixed host');
  });
});
