import { expect, test } from '@playwright/test';
import type { Browser, Page } from 'puppeteer-core';
import { serve } from '../scripts/serve.js';
import { dispatch, launchChromium, shows } from './support/puppeteer';
import { add, put, recordIn, storedIn } from './support/windows';

let browser: Browser;
let server: Awaited<ReturnType<typeof serve>>;
let reports: { event: string }[];

test.beforeEach(async () => {
  reports = [];
  server = await serve('dist/e2e/fixture', {}, (request: any, response: any, next: any) => {
    const [path, query] = request.url.split('?');
    if (path !== '/report') return next();
    reports.push(JSON.parse(decodeURIComponent(query)));
    response.end();
  });
  // Unlike Playwright, Puppeteer leaves prerendering on.
  browser = await launchChromium();
});

test.afterEach(async () => {
  await browser.close();
  server.close();
});

const reported = (event: string) => expect.poll(() => reports.find((one) => one.event === event));

/** Opens the app, and stores a count of 5. */
async function openApp(query: string) {
  const page = await browser.newPage();
  await page.goto(`${server.url}/prerender.html?${query}`);
  await shows(page, { status: 'synced', role: 'host' });
  await dispatch(page, add(5));
  await page.evaluate(() => app.connection.flush());
  await reported('bootstrapped').toBeDefined();
  expect(reports.splice(0)).toHaveLength(1);
  return page;
}

/** Gives the page that refers to the app, once the app has been prerendered for a long time. */
async function prerender(query: string) {
  const page = await browser.newPage();
  await page.goto(`${server.url}/blank.html`);
  await page.evaluate((href) => {
    const textContent = JSON.stringify({ prerender: [{ urls: [href] }] });
    document.body.append(
      Object.assign(document.createElement('script'), { type: 'speculationrules', textContent }),
      Object.assign(document.createElement('a'), { href }),
    );
  }, `/prerender.html?${query}`);
  await reported('waited').toMatchObject({ prerendering: true });
  return page;
}

async function activate(page: Page) {
  await page.evaluate(() => void setTimeout(() => document.querySelector('a')!.click()));
  await reported('activated').toMatchObject({ prerendering: false });
}

test('a prerendered tab ends its bootstrap with the stored state', async () => {
  await (await openApp('tabs')).close();
  const page = await prerender('tabs');
  await activate(page);
  await reported('bootstrapped').toMatchObject({ count: 5 });
  await shows(page, { role: 'host', count: 5, errors: [] });
});

test('a prerendered tab ends its bootstrap with the state of a running host', async () => {
  const host = await openApp('tabs');
  const page = await prerender('tabs');
  await dispatch(host, add(2));
  await activate(page);
  await reported('bootstrapped').toMatchObject({ count: 7 });
  await shows(page, { role: 'child', count: 7, errors: [] });
});

test('a prerendered fixed host has the stored state, and saves only once it is shown', async () => {
  await (await openApp('host')).close();
  const page = await prerender('host&add');
  expect(await storedIn(page as any)).toMatchObject({ count: '5' });
  await activate(page);
  await reported('bootstrapped').toMatchObject({ count: 5 });
  await shows(page, { count: 6, errors: [] });
  await expect.poll(() => storedIn(page as any)).toMatchObject({ count: '6' });
});

for (const [query, count] of [
  ['host', 5],
  ['host&add', 6],
] as const) {
  test(`a prerendered fixed host saves nothing, and reads again when it is shown (${query})`, async () => {
    const host = await openApp('host');
    await dispatch(host, put('secret'));
    await host.evaluate(() => app.connection.flush());
    const before = await recordIn(host as any);
    const page = await prerender(query);
    await reported('bootstrapped').toMatchObject({ prerendering: true, data: 'secret' });
    expect(await recordIn(page as any)).toEqual(before);

    await dispatch(host, put('changed meanwhile'));
    await host.evaluate(() => app.connection.flush());
    await host.close();
    await activate(page);
    await shows(page, { count, data: 'changed meanwhile', errors: [] });
    await page.evaluate(() => app.connection.flush());
    const stored = { count: String(count), data: '"changed meanwhile"' };
    expect(await storedIn(page as any)).toMatchObject(stored);
  });
}
