import { expect } from '@playwright/test';
import type { Browser } from 'puppeteer-core';
import { startRelay } from '../scripts/processes.js';
import { dispatch, launchFirefox, openTab, shows } from './support/puppeteer';
import { test } from './support/servers';
import { add, FAIL, OWN, put, urlOf } from './support/windows';

test.skip(!process.env['FIREFOX_PATH'], 'There is no Firefox.');
test.describe.configure({ mode: 'default' });

let browser: Browser;
test.beforeAll(async () => void (browser = await launchFirefox()));
test.afterAll(() => browser?.close());

const CHILD = urlOf({ role: false });

test('in Firefox, a popup and an iframe share the store of their host', async () => {
  const host = await openTab(browser, { role: true });
  await host.evaluate((src) => {
    document.body.append(Object.assign(document.createElement('iframe'), { src }));
    window.open(`${src}#popup`, '', 'popup');
  }, CHILD);
  await shows(host, { peers: [OWN, OWN] });
  const frame = await host.waitForFrame((one) => one !== host.mainFrame());
  const popup = (await (
    await browser.waitForTarget((one) => one.url().endsWith('#popup'))
  ).page())!;
  for (const child of [frame, popup]) {
    await shows(child, { status: 'synced' });
    expect(await dispatch(child, add())).toBe('done');
    expect(await dispatch(child, FAIL)).toMatchObject({ name: 'LimitError', limit: 3 });
  }
  await shows(frame, { count: 2, handled: 0, errors: [] });

  await popup.close();
  await shows(host, { count: 2, peers: [OWN], errors: [] });
});

test('in Firefox, a tab takes over from a host that closes', async () => {
  const open = () => openTab(browser, { role: 'auto' });
  const [first, second, third] = [await open(), await open(), await open()];
  await dispatch(third, add(2));
  await first.close();
  await shows(second, { role: 'host', count: 2, peers: [OWN] });
  expect(await dispatch(third, add(3))).toBe('done');
  await shows(third, { role: 'child', count: 5, errors: [] });
});

test('in Firefox, a child waits for an absent relay with no socket, which would be held back', async ({
  run,
}) => {
  const server = await run(startRelay());
  const relay = { url: server.url, room: 'desk' };
  const host = await openTab(browser, { role: true, relay });
  const child = await openTab(browser, { role: false, relay });
  const data = 'Large enough for a stream. '.repeat(10_000);
  expect(await dispatch(child, put(data))).toBe('done');
  await shows(child, { data });

  await child.evaluate(() => {
    const counted = (name: string) => () => void (app[name] = (app[name] ?? 0) + 1);
    const spy = (real: any, count: () => void) =>
      new Proxy(real, {
        apply: (target, _, args) => (count(), Reflect.apply(target, window, args)),
        construct: (target, args) => (count(), Reflect.construct(target, args)),
      });
    window.fetch = spy(fetch, counted('probes'));
    window.WebSocket = spy(WebSocket, counted('sockets'));
  });
  await server.kill();
  await expect.poll(() => child.evaluate(() => app.probes)).toBeGreaterThan(3);
  await server.start();
  expect(await dispatch(child, add())).toBe('done');
  await shows(host, { count: 1 });
  expect(await child.evaluate(() => app.sockets)).toBe(1);
});
