import { expect, test } from '@playwright/test';
import type { Browser } from 'puppeteer-core';
import {
  ABSENCES,
  dispatch,
  launchChromium,
  openTab,
  setLifecycle,
  shows,
} from './support/puppeteer';
import { add, OWN } from './support/windows';

let browser: Browser;
test.beforeEach(async () => void (browser = await launchChromium()));
test.afterEach(() => browser.close());

for (const [name, { leave, comeBack }] of Object.entries(ABSENCES)) {
  test(`a host that is ${name} hands over, and rejoins as a child`, async () => {
    const first = await openTab(browser, { role: 'auto' });
    const second = await openTab(browser, { role: 'auto' });
    await dispatch(first, add(1));
    await leave(first);
    await shows(second, { role: 'host', count: 1, peers: [] });
    await dispatch(second, add(2));

    await comeBack(first);
    // Having handled one action shows that this is the same page, and not a fresh load.
    await shows(first, { role: 'child', status: 'synced', count: 3, handled: 1 });
    expect(await dispatch(first, add(4))).toBe('done');
    await shows(second, { count: 7, peers: [OWN], errors: [] });
  });
}

test('a frozen child is passed over when the host closes', async () => {
  const open = () => openTab(browser, { role: 'auto' });
  const [first, second, third] = [await open(), await open(), await open()];
  await dispatch(third, add(1));
  await setLifecycle(second, 'frozen');
  await shows(first, { peers: [OWN] });
  await first.close();
  await shows(third, { role: 'host', count: 1 });
});
