import { expect } from '@playwright/test';
import type { Browser } from 'puppeteer-core';
import { startRelay } from '../../scripts/processes.js';
import { dispatch, launchFirefox, openTab, shows } from '../support/puppeteer';
import { test } from '../support/servers';
import { add, put } from '../support/windows';

test.skip(!process.env['FIREFOX_PATH'], 'There is no Firefox.');

let browser: Browser;
test.beforeAll(async () => void (browser = await launchFirefox()));
test.afterAll(() => browser?.close());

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
