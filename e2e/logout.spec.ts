import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { test as base, expect } from '@playwright/test';
import type { Page } from 'puppeteer-core';
import { RELEASES, releasesSince } from '../scripts/released.js';
import { ABSENCES, dispatch, launchChromium, openTab, shows } from './support/puppeteer';
import * as windows from './support/windows';

const { OWN } = windows;

const logIn = (user: string) => ({ type: '[Account] Log in', user });
const renew = (token: string) => ({ type: '[Account] Renew', token });
const addRow = (row: string) => ({ type: '[Rows] Add', row });
const sessionOf = (user: string) => ({ user, token: `${user}'s token` });
const NOBODY = { user: null, token: null };
const CONFLICT = expect.arrayContaining([expect.stringMatching(/^conflict/)]);

/** The two ways in which the plugin can tell a logout, and the action that takes each. */
const LOGOUTS = {
  userId: { type: '[Account] Log out' },
  'a meta-reducer': { type: '[Account] Reset' },
};

interface Fixtures {
  /** Opens a tab with local writes. The first is the host. */
  open: (setup: object, origin?: string) => Promise<Page>;
  /** A server whose one response waits for the test. */
  slow: { url: string; requested: Promise<ServerResponse> };
}

const test = base.extend<Fixtures>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  open: async ({}, use) => {
    const browser = await launchChromium();
    await use((setup, origin) =>
      openTab(browser, { role: 'auto', localWrites: true, ...setup }, origin),
    );
    await browser.close();
  },
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  slow: async ({}, use) => {
    const server = createServer((_, response) =>
      response.setHeader('Access-Control-Allow-Origin', '*'),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    await use({
      url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
      requested: once(server, 'request').then(([, response]) => response),
    });
    server.close().closeAllConnections();
  },
});

/** Three tabs, in which Ann is logged in and has a row. */
async function openAsAnn(open: Fixtures['open'], setup: object) {
  const tabs = [await open(setup), await open(setup), await open(setup)];
  await dispatch(tabs[0], logIn('Ann'));
  await dispatch(tabs[0], addRow("Ann's row"));
  await settleOn(tabs, { session: sessionOf('Ann'), rows: ["Ann's row"] });
  return tabs;
}

/** Checks the state once no write is under way, so that a late one cannot slip past. */
async function settleOn(tabs: Page[], expected: Record<string, unknown>) {
  for (const tab of tabs) await shows(tab, { status: 'synced', pendingWrites: 0 });
  // The first round brings every write to the host, and the second brings the result to every tab.
  for (const tab of [...tabs, ...tabs]) await tab.evaluate(() => app.connection.flush());
  for (const tab of tabs) {
    expect(await tab.evaluate(() => app.view())).toMatchObject({ ...expected, unhandled: [] });
  }
}

/** Blocks the page in a synchronous request. The function that it returns ends that task with the action. */
async function startLongTask(page: Page, slow: Fixtures['slow'], action: object) {
  const task = page.evaluate(
    (url, action) => {
      const request = new XMLHttpRequest();
      request.open('GET', url, false);
      request.send();
      void app.dispatch(action);
    },
    slow.url,
    action,
  );
  const response = await slow.requested;
  return () => (response.end(), task);
}

for (const [index, role] of ['host', 'child'].entries()) {
  for (const [account, logOut] of Object.entries(LOGOUTS)) {
    for (const [absence, { leave, comeBack }] of Object.entries(ABSENCES)) {
      test(`with ${account}, a response to a ${role} that was ${absence} does not reach the next user`, async ({
        open,
        slow,
      }) => {
        const tabs = await openAsAnn(open, { account });
        const [away, active] = [tabs[index], tabs[2]];
        await away.evaluate((url) => void app.dispatch({ type: '[Rows] Load', url }), slow.url);
        const response = await slow.requested;
        await leave(away);
        await shows(tabs[1 - index], { role: 'host', peers: [OWN] });

        for (const action of [logOut, logIn('Bob'), addRow("Bob's row")])
          await dispatch(active, action);
        await shows(tabs[1 - index], { rows: ["Bob's row"] });
        await new Promise<void>((sent) => response.end("Ann's late row", sent));
        await comeBack(away);
        // Only the page that made the request gets this title. A fresh load does not.
        await expect.poll(() => away.title()).toBe('Loaded');
        await settleOn(tabs, { session: sessionOf('Bob'), rows: ["Bob's row"] });
      });
    }

    test(`with ${account}, a ${role} that returns from the back/forward cache is logged out`, async ({
      open,
    }) => {
      const { leave, comeBack } = ABSENCES['in the back/forward cache'];
      const tabs = await openAsAnn(open, { account });
      const away = tabs[index];
      await away.evaluate((action) => {
        addEventListener('pageshow', () => void app.dispatch(action));
      }, addRow("Ann's late row"));
      await leave(away);
      await dispatch(tabs[2], logOut);
      await shows(tabs[1 - index], { role: 'host', session: NOBODY });

      await comeBack(away);
      await shows(away, { role: 'child', errors: CONFLICT });
      await settleOn(tabs, { session: NOBODY, rows: [] });
    });

    test(`with ${account}, a row that a ${role} adds after a long task is neither shown nor saved`, async ({
      open,
      slow,
    }) => {
      const setup = { account, persist: {} };
      const tabs = await openAsAnn(open, setup);
      const endTask = await startLongTask(tabs[index], slow, addRow("Ann's late row"));
      await dispatch(tabs[2], logOut);
      await endTask();
      await settleOn(tabs, { session: NOBODY, rows: [] });

      // The count shows that the next tab has read what was saved after all this.
      await dispatch(tabs[0], windows.add());
      await tabs[0].evaluate(() => app.connection.flush());
      for (const tab of tabs.toReversed()) await tab.close();
      await shows(await open(setup), { count: 1, session: NOBODY, rows: [] });
    });
  }

  test(`a token that a ${role} renews for the last user does not reach the next`, async ({
    open,
    slow,
  }) => {
    const tabs = await openAsAnn(open, { account: 'userId' });
    const endTask = await startLongTask(tabs[index], slow, renew("Ann's new token"));
    await dispatch(tabs[2], logIn('Bob'));
    await endTask();
    await settleOn(tabs, { session: sessionOf('Bob') });
  });
}

test("a guest's row survives a login that it crosses", async ({ open, slow }) => {
  const tabs = [await open({ account: 'userId' }), await open({ account: 'userId' })];
  const endTask = await startLongTask(tabs[1], slow, addRow("A guest's row"));
  await dispatch(tabs[0], logIn('Ann'));
  await endTask();
  await settleOn(tabs, { session: sessionOf('Ann'), rows: ["A guest's row"], errors: [] });
});

for (const release of RELEASES) {
  for (const [index, role] of ['host', 'child'].entries()) {
    test(`each tab can log out and change the user, with a ${release} ${role}`, async ({
      open,
    }) => {
      const tabs: Page[] = [];
      for (const place of [0, 1, 2]) {
        const old = {
          account: releasesSince('1.2').includes(release) ? 'userId' : true,
          localWrites: releasesSince('1.1').includes(release),
        };
        tabs.push(
          await (place === index ? open(old, `${OWN}/${release}`) : open({ account: 'userId' })),
        );
      }
      const step = async (tab: Page, action: object, expected: Record<string, unknown>) => {
        expect(await dispatch(tab, action)).toBe('done');
        for (const one of tabs) await shows(one, expected);
      };
      const useEachTab = async () => {
        for (const [place, tab] of tabs.entries()) {
          const other = tabs.at(place - 1)!;
          for (const logOut of Object.values(LOGOUTS)) {
            await step(tab, logIn('Ann'), { session: sessionOf('Ann') });
            await step(tab, logIn('Bob'), { session: sessionOf('Bob') });
            await step(other, addRow("Bob's row"), { rows: ["Bob's row"] });
            await step(tab, logOut, { session: NOBODY, rows: [] });
          }
        }
        const problems = expect.not.arrayContaining([expect.not.stringMatching(/^unsupported/)]);
        for (const tab of tabs) await shows(tab, { errors: problems, unhandled: [] });
      };

      await useEachTab();
      await tabs.shift()!.close();
      await shows(tabs[0], { role: 'host', peers: [OWN] });
      await useEachTab();
    });
  }
}

test('an iframe that is removed before it has synced with the next host leaves at once', async ({
  context,
}) => {
  const [first, second] = await windows.openTabs(context, 2);
  await windows.shows(await windows.openFrame(second, { role: 'auto' }), { status: 'synced' });
  await second.evaluate(() => {
    const { role, peers } = app.connection;
    // It looks between any two tasks. A timer would give the iframe the time to sync.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      if (role() === 'host' && peers().length) document.querySelector('iframe')!.remove();
      else port2.postMessage(null);
    };
    port2.postMessage(null);
  });
  await first.close();
  await expect(second.locator('iframe')).toHaveCount(0);
  // A peer whose goodbye is missed stays for about six seconds.
  await expect
    .poll(() => windows.view(second), { timeout: 2000 })
    .toMatchObject({ role: 'host', peers: [], errors: [] });
});
