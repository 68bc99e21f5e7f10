import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, type Page } from '@playwright/test';
import { SECRET, tokenFor } from '../projects/ngxs-message-relay/test/tokens';
import { startNginx, startRedis, startRelay } from '../scripts/processes.js';
import { startTcpProxy } from '../scripts/tcp-proxy.js';
import { test } from './support/servers';
import { add, dispatch, OWN, PARTNER, put, shows } from './support/windows';

/** Dispatches all the while that `disturb` runs, and checks that each ran once and in order. */
async function expectUnharmed(host: Page, child: Page, disturb: () => Promise<unknown>) {
  await child.evaluate((action) => {
    app.pending = [];
    app.timer = setInterval(
      () => app.pending.push(app.dispatch({ ...action, amount: app.pending.length })),
      5,
    );
  }, add());
  await expect.poll(() => host.evaluate(() => app.view().handled)).toBeGreaterThan(10);
  await disturb();
  const endings = await child.evaluate(() => (clearInterval(app.timer), Promise.all(app.pending)));

  expect(new Set(endings)).toEqual(new Set(['done']));
  expect(await host.evaluate(() => app.amounts())).toEqual([...endings.keys()]);
  await shows(child, { status: 'synced', count: (endings.length * (endings.length - 1)) / 2 });
}

test('separate browsers share a store, with every kind of value', async ({ run, open }) => {
  const { url } = await run(startRelay());
  const early = await open(false, { url });
  const host = await open(true, { url }, { zone: true });
  const apart = await open(true, { url, room: 'other' });
  const value = [undefined, NaN, -0, 10n ** 30n, new Date(5), /a/g, new Uint8Array([1]), 'a\nb'];
  await dispatch(early, put(value));
  expect(await early.evaluate(() => app.store.snapshot().data)).toEqual(value);
  await host.evaluate(() => app.ref.whenStable());
  await shows(apart, { data: null, peers: [], errors: [] });

  await early.close();
  await shows(host, { peers: [], errors: [] });
});

test('a relay that is killed in mid-stream loses nothing', async ({ run, open }) => {
  const relay = await run(startRelay());
  const [host, child] = [
    await open(true, { url: relay.url }),
    await open(false, { url: relay.url }),
  ];
  await expectUnharmed(host, child, async () => {
    await relay.kill();
    await shows(child, { status: 'disconnected' });
    await relay.start();
  });
});

test('a host that reloads has its room back at once, and one that crashed is waited for', async ({
  run,
  open,
}) => {
  const { url } = await run(startRelay(['--host-grace', '60000']));
  const [host, child] = [await open(true, { url }), await open(false, { url })];
  await dispatch(child, add(1));
  await host.reload();
  await shows(child, { status: 'synced', count: 0 });
  await shows(host, { errors: [] });

  await dispatch(child, add(2));
  const session = await host.context().newCDPSession(host);
  void session.send('Page.crash').catch(() => undefined);
  await shows(child, { status: 'disconnected' });
  const standby = await open(true, { url });
  await shows(standby, { errors: [expect.stringMatching(/^duplicate-host/)] });
  await shows(child, { count: 2 });
});

test('a state that is larger than a frame crosses compressed, both ways', async ({ run, open }) => {
  const relay = await run(startRelay(['--max-frame-bytes', '1000000']));
  const line = await run(startTcpProxy(relay.port));
  const host = await open(true, { url: relay.url });
  const putRows = (length: number) => {
    const value = Array.from({ length }, (_, id) => ({ id, name: `Row ${id} 😀`, bid: id / 8 }));
    return app.dispatch({ type: '[Data] Put', value });
  };
  const dataOf = (page: Page) => page.evaluate(() => JSON.stringify(app.store.snapshot().data));
  await host.evaluate(putRows, 100_000);
  const child = await open(false, { url: line.url });
  await shows(child, { status: 'synced', errors: [] });
  const data = await dataOf(host);
  expect(data === (await dataOf(child))).toBe(true);
  expect(line.downloaded).toBeLessThan(data.length / 5);

  expect(await child.evaluate(putRows, 15_000)).toBe('done');
  expect(line.uploaded).toBeLessThan((await dataOf(host)).length / 4);
});

test('behind nginx, a join counts alone on a connection that has carried much', async ({
  run,
  open,
}) => {
  test.skip(!process.env['NGINX_PATH'], 'There is no nginx.');
  const flags = ['--trusted-proxy', 'loopback'];
  const relay = await run(startRelay(flags, { RELAY_SECRET: SECRET }));
  const line = await run(startTcpProxy(relay.port));
  const { url } = await run(startNginx(line.port));
  for (let count = 0; count < 20; count++) {
    await fetch(`${url.replace('ws', 'http')}/health`, { headers: { cookie: 'x'.repeat(6000) } });
  }
  const host = await open(true, { url, token: await tokenFor({ role: 'host' }) });
  await expect.poll(() => relay.lines.join()).toContain('joined');
  expect(line.connections).toBe(1);
  const child = await open(false, { url, token: await tokenFor({ role: 'child' }) });
  await dispatch(child, add());
  await shows(host, { count: 1, errors: [] });
});

test.describe('two relays over Redis', () => {
  test.skip(!process.env['REDIS_SERVER_PATH'], 'There is no redis-server.');

  for (const victim of ['redis', 'near', 'far'] as const) {
    test(`lose nothing when ${victim} is killed and restarted`, async ({ run, open }) => {
      const redis = await run(startRedis());
      const [near, far] = await Promise.all(
        [1, 2].map(() => run(startRelay(['--redis', redis.url]))),
      );
      const [host, child] = [
        await open(true, { url: near.url }),
        await open(false, { url: far.url }),
      ];
      await expectUnharmed(host, child, async () => {
        await { redis, near, far }[victim].kill();
        await { redis, near, far }[victim].start();
      });
      const rival = await open(true, { url: far.url });
      await shows(rival, {
        errors: expect.arrayContaining([expect.stringMatching(/^duplicate-host/)]),
      });
    });
  }
});

test('tokens decide who joins, and what each may see and do', async ({ run, open }) => {
  const relay = await run(startRelay(['--origin', OWN], { RELAY_SECRET: SECRET }));
  const tokens: string[] = [];
  const as = async (claims: object) => ({
    url: relay.url,
    token: tokens[tokens.push(await tokenFor(claims)) - 1],
  });
  const host = await open(true, await as({ role: 'host' }), { preset: 'claimRules' });
  const admin = await open(false, await as({ role: 'child', admin: true }));
  const guest = await open(false, await as({ role: 'child' }));
  await dispatch(admin, put('secret'));
  expect(await dispatch(guest, put('forged'))).toMatchObject({ code: 'forbidden' });
  await dispatch(guest, add());
  await shows(guest, { count: 1, data: null });

  for (const [reason, role, claims, origin] of [
    ['another room', false, { role: 'child', room: 'other' }, OWN],
    ['role "host"', true, { role: 'child' }, OWN],
    ['expired', false, { role: 'child', exp: 1 }, OWN],
    ['origin', false, { role: 'child' }, PARTNER],
  ] as const) {
    const refused = await open(role, await as(claims), {}, origin);
    await shows(refused, { count: 0, errors: [expect.stringMatching(`^forbidden: .*${reason}`)] });
  }
  await shows(host, { peers: [undefined, undefined] });
  for (const token of tokens) expect(relay.lines.join()).not.toContain(token);
});

test('a Node script is a child through the relay, and exits once it has closed', async ({
  run,
  open,
}) => {
  const { url } = await run(startRelay());
  const host = await open(true, { url });
  await host.evaluate(
    (action) => app.dispatch({ ...action, value: new Map([[1n, new Date(0)]]) }),
    put(0),
  );
  const script = `
    import { createClient } from 'ngxs-message-plugin/client';
    import { webSocketTransport } from 'ngxs-message-plugin/websocket';
    const client = createClient({ messageHandler: webSocketTransport({ url: '${url}', room: 'desk' }) });
    await client.dispatch(${JSON.stringify(add(3))});
    console.log(client.status, client.getSnapshot().count, client.getSnapshot().data);
    client.close();`;
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--input-type=module', '-e', script],
    { env: {} },
  );
  expect(stdout).toBe('synced 3 Map(1) { 1n => 1970-01-01T00:00:00.000Z }\n');
  await shows(host, { count: 3, peers: [] });
});
