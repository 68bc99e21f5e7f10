import { describe, expect, it, vi } from 'vitest';
import { WebSocket } from 'ws';
import { startRelay } from '../../ngxs-message-relay/test/relays';
import { ChildHandler, type Config, withLocalWrites } from '../index';
import { type AppOptions, eventually, startApp, valuesOf } from '../test/apps';
import { Add, CounterState, Put, Wait } from '../test/counter';
import { noise, pair, statusesOf, via } from '../test/rooms';
import { transportContract } from '../test/transport-contract';
import { webSocketTransport } from '.';

transportContract('WebSocket', async () => {
  const { url } = await startRelay();
  return (isHost, options) => startApp(isHost, via(url), options);
});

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

  const [before, value] = [lines.host.uploaded, noise(100_000)];
  host.store.dispatch(new Put(value));
  for (const app of [child, ...others]) await eventually(() => app.state().data).toBe(value);
  expect(lines.host.uploaded - before).toBeLessThan(110_000);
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

it('keeps the room from a standby that is back first after a restart', async () => {
  const { relay, lines, host, child } = await pair();
  await child.dispatch(new Add(1));
  const standby = await startApp(true, via(relay.url));
  await eventually(() => standby.errors).toMatchObject([{ code: 'duplicate-host' }]);
  const counts = valuesOf(child, 'count');

  lines.host.rate = 1;
  await relay.stop();
  const { logs } = await startRelay({}, relay.port);
  await eventually(() => logs.map(({ code }) => code)).toContain(4409);
  lines.host.rate = Infinity;
  lines.host.cut();
  await child.dispatch(new Add(2));
  expect([counts, host.state().count]).toEqual([[1, 3], 3]);
});

describe("what is over the relay's limits", () => {
  const limits = { maxFrameBytes: 5000, maxBufferedBytes: 50_000 };

  it('fails its dispatch alone, also one from before the limit was known', async () => {
    const { relay } = await pair({}, { limits });
    const child = await startApp(false, via(relay.url));
    const [large, small] = [child.dispatch(new Put('€'.repeat(2000))), child.dispatch(new Add())];
    expect(await large).toMatchObject([{ code: 'limit', mayHaveRun: false }]);
    expect(await small).toEqual(['next', 'complete']);
  });

  it('is an error on both ends until the state fits again', async () => {
    const { host, child } = await pair({}, { limits });
    host.store.dispatch(new Put(noise(30_000)));
    await eventually(() => child.state().data).toBe(noise(30_000));
    host.store.dispatch(new Put('€'.repeat(20_000)));
    for (const app of [host, child]) {
      await eventually(() => app.errors.at(-1)).toMatchObject({
        code: 'limit',
        message: expect.stringContaining('maxBufferedBytes'),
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

  async function guarded(config: Config = {}, options?: AppOptions) {
    const relay = await startRelay({ authorize });
    const token = () => tokenFor({ role: 'host', expiresAt: Date.now() + 1500 });
    const host = await startApp(true, { ...via(relay.url, token), ...config }, options);
    return { ...relay, host };
  }

  it('are renewed with no change of status, and new claims change the view', async () => {
    const { url, host, logs } = await guarded({
      filter: (state, { claims }) => (claims?.['admin'] ? state : { count: state.count }),
    });
    host.store.dispatch(new Put('for admins'));
    const token = vi
      .fn(() => tokenFor({ role: 'child', admin: true }))
      .mockImplementationOnce(() => tokenFor({ role: 'child', expiresAt: Date.now() + 2000 }));
    const child = await startApp(false, via(url, token));
    const waiting = child.dispatch(new Wait());
    await child.connection.whenSynced();
    const statuses = statusesOf(child);
    expect(child.state().data).toBe(null);

    await eventually(() => child.state().data).toBe('for admins');
    host.get(CounterState).gate.next();
    expect(await waiting).toEqual(['next', 'complete']);
    expect(host.connection.peers()).toMatchObject([{ claims: { admin: true } }]);
    expect([child.errors, host.errors, statuses]).toEqual([[], [], ['synced']]);
    expect(logs.map(({ msg }) => msg)).toEqual(['joined', 'joined']);
  });

  it('that are renewed take away and grant at once, the right to write too', async () => {
    const allowWrite = (_: string, { claims }: any) => !!claims.writes;
    const options = { features: [withLocalWrites({ allowWrite })] };
    const { url, host } = await guarded(
      { filter: (state, { claims }) => (claims?.['writes'] ? { count: state.count } : state) },
      options,
    );
    host.store.dispatch(new Put('for readers'));
    const token = vi
      .fn(() => tokenFor({ writes: true }))
      .mockImplementationOnce(() => tokenFor({ expiresAt: Date.now() + 2000 }));
    const child = await startApp(false, via(url, token), options);
    await eventually(() => child.state().data).toBe('for readers');
    await child.dispatch(new Add(1));
    await eventually(() => child.state().data).not.toBe('for readers');
    await child.dispatch(new Add(2));
    await child.dispatch(new Add(4));
    await eventually(() => host.state().count).toBe(7);
    expect(host.get(CounterState).handled[0]).toEqual(new Add(1));
    expect(child.get(CounterState).handled.at(-1)).toEqual(new Add(4));
  });

  it('that cannot be renewed at first are asked for again, on the same socket', async () => {
    const { url, logs } = await guarded();
    const token = vi
      .fn(() => tokenFor({ fresh: true }))
      .mockImplementationOnce(() => tokenFor({ expiresAt: Date.now() + 3600 }))
      .mockRejectedValueOnce(new Error('Offline'));
    const child = await startApp(false, via(url, token));
    await eventually(() => token).toHaveBeenCalledTimes(3);
    await child.dispatch(new Add());
    expect(child.errors).toMatchObject([{ message: '"token" failed (Offline).' }]);
    expect(logs.map(({ msg }) => msg)).toEqual(['joined', 'joined']);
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
