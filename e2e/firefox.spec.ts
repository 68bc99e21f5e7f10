import { expect, test } from '@playwright/test';
import type { Browser } from 'puppeteer-core';
import { dispatch, launchFirefox, openTab, shows } from './support/puppeteer';
import { add, FAIL, OWN, urlOf } from './support/windows';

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
