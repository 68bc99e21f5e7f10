import { type BrowserContext, expect, type Page, test } from '@playwright/test';
import { block, expectMarks, NUMBERED, settle } from './numbered/driver';
import type { Setup } from './numbered/app';
import * as puppeteer from './support/puppeteer';
import { commit, dispatch, openTab, openTabs, reload, shows, urlOf, view } from './support/windows';

declare const start: any, store: any;

const mark = (id: string) => ({ type: '[Marks] Mark', id });
const logIn = (user: string) => ({ type: '[Session] Log in', user });
const sessionOf = (user: string) => ({ user, token: `secret-of-${user}` });
const NOBODY = { user: null, token: null };

const LOGOUTS = {
  patchState: { type: '[Session] Log out by patchState' },
  setState: { type: '[Session] Log out by setState' },
};

/** Where a new tab can get a state while its host is blocked. */
const SOURCES = {
  'another tab': { storage: 'none', tabs: 2 },
  'the storage': { storage: 'default', tabs: 1 },
  nowhere: { storage: 'none', tabs: 1 },
} as const;

type Source = keyof typeof SOURCES;

/** Ann is logged in and has a mark, and the host shows `confirm()`. */
async function blockAsAnn(context: BrowserContext, source: Source) {
  const { storage, tabs: count } = SOURCES[source];
  const tabs = await openTabs(context, count, { storage }, NUMBERED);
  await commit(tabs[0], logIn('Ann'), mark('old'));
  for (const tab of tabs) await shows(tab, { marks: ['old'] });
  const wake = await block(tabs[0]);
  const open = (setup: Setup = {}) => openTab(context, { storage, ...setup }, NUMBERED);
  return { tabs, storage, wake, open };
}

/** As a user does, so that the page has its `pagehide`. */
async function close(page: Page) {
  await Promise.all([page.waitForEvent('close'), page.close({ runBeforeUnload: true })]);
}

async function expectLoggedOut(tabs: Page[]) {
  for (const tab of tabs) await shows(tab, { session: NOBODY });
  await settle(tabs);
  for (const tab of tabs) expect((await view(tab)).session).toEqual(NOBODY);
}

for (const source of ['another tab', 'the storage'] as const) {
  test(`a new tab starts from ${source}, and its writes arrive when the host wakes`, async ({
    context,
  }) => {
    const { tabs, wake, open } = await blockAsAnn(context, source);
    const tab = await open({ first: [mark('first')] });
    const { atBootstrap, bootstrapAfter, actionsAfter } = await tab.evaluate(() => start);
    console.log(JSON.stringify({ source, bootstrapAfter, actionsAfter }));
    expect(atBootstrap).toMatchObject({ session: sessionOf('Ann'), marks: ['old', 'first'] });
    expect(await dispatch(tab, mark('second'))).toBe('done');
    const marks = ['old', 'first', 'second'];
    expect(await view(tab)).toMatchObject({ role: 'child', marks });

    await wake();
    await expectMarks([...tabs, tab], marks);
    await shows(tabs[0], { role: 'host', session: sessionOf('Ann'), errors: [] });
    await shows(tab, { session: sessionOf('Ann'), errors: [] });
  });
}

/** The way of a logout matters most where the tab has only its defaults. */
const WAYS: Record<Source, (keyof typeof LOGOUTS)[]> = {
  'another tab': ['patchState'],
  'the storage': ['setState'],
  nowhere: ['patchState', 'setState'],
};

for (const source of Object.keys(SOURCES) as Source[]) {
  for (const way of WAYS[source]) {
    const logOut = LOGOUTS[way];

    test(`with a state from ${source}, a new tab's logout by ${way} is final`, async ({
      context,
    }) => {
      const { tabs, wake, open } = await blockAsAnn(context, source);
      const tab = await open();
      expect((await view(tab)).session).toEqual(source === 'nowhere' ? NOBODY : sessionOf('Ann'));
      expect(await dispatch(tab, logOut)).toBe('done');
      await close(tab);

      const next = await open();
      expect((await view(next)).session).toEqual(NOBODY);
      await wake();
      await expectLoggedOut([...tabs, next]);
      expect(await next.evaluate(() => start.users)).toEqual([]);
    });

    test(`with a state from ${source}, a logout by ${way} that still waits as its tab closes is final`, async ({
      context,
    }) => {
      const { tabs, storage, wake, open } = await blockAsAnn(context, source);
      const tab = await context.newPage();
      await tab.goto(urlOf({ storage, first: [logOut] }, NUMBERED));
      await tab.waitForFunction(() => 'store' in window, undefined, { polling: 20 });
      expect(await tab.evaluate(() => start.actionsAfter)).toBe(0);
      await close(tab);

      const next = await open();
      expect((await view(next)).session).toEqual(NOBODY);
      await wake();
      await expectLoggedOut([...tabs, next]);
      expect(await next.evaluate(() => start.users)).toEqual([]);
    });
  }
}

for (const storage of ['none', 'default'] as const) {
  for (const [index, role] of ['host', 'child'].entries()) {
    test(`with the storage "${storage}", a ${role} that was frozen as a guest does not end a later login`, async () => {
      const browser = await puppeteer.launchChromium();
      try {
        const open = () => puppeteer.openTab(browser, { storage }, NUMBERED);
        const tabs = [await open(), await open(), await open()];
        const [sleeper, active] = [tabs[index], tabs[2]];
        await sleeper.evaluate((logouts) => {
          document.addEventListener('resume', () => store.dispatch(logouts));
        }, Object.values(LOGOUTS));
        await puppeteer.setLifecycle(sleeper, 'frozen');
        await puppeteer.shows(tabs[1 - index], { role: 'host', peers: [expect.anything()] });
        await puppeteer.dispatch(active, logIn('Bob'));
        await active.evaluate(() => app.connection.flush());

        await puppeteer.setLifecycle(sleeper, 'active');
        const succeeded = expect.arrayContaining(Object.values(LOGOUTS).map(({ type }) => type));
        await puppeteer.shows(sleeper, { status: 'synced', pendingWrites: 0, succeeded });
        for (const tab of [...tabs, ...tabs]) await tab.evaluate(() => app.connection.flush());
        for (const tab of tabs) {
          expect(await tab.evaluate(() => app.view().session)).toEqual(sessionOf('Bob'));
        }
      } finally {
        await browser.close();
      }
    });
  }
}

for (const [provider, auto] of Object.entries({ withNgxsTabs: false, "'auto'": true })) {
  test(`with ${provider} and no storage, only a lone tab runs its ngxsOnInit action before an app initializer`, async ({
    context,
  }) => {
    const setup: Setup = { auto, restores: 'Ann' };
    const userInInitializer = (tab: Page) => tab.evaluate(() => start.userInInitializer);
    const [tab] = await openTabs(context, 1, setup, NUMBERED);
    expect(await userInInitializer(tab)).toBe('Ann');
    await reload(tab);
    expect(await userInInitializer(tab)).toBe('Ann');
    await shows(tab, { role: 'host', session: sessionOf('Ann'), errors: [] });

    const [second] = await openTabs(context, 1, setup, NUMBERED);
    expect(await userInInitializer(second)).toBeNull();
    await close(second);
    await shows(tab, { peers: [] });
    await reload(tab);
    expect(await userInInitializer(tab)).toBe('Ann');
  });
}
