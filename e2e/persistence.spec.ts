import { readFile } from 'node:fs/promises';
import { expect, type Page, test as base } from '@playwright/test';
import type { Browser } from 'puppeteer-core';
import { serve } from '../scripts/serve.js';
import * as puppeteer from './support/puppeteer';
import {
  add,
  addRow,
  booted,
  commit,
  keepDatabaseBusy,
  leave,
  LOG_OUT,
  recordIn,
  rows,
  urlOf,
  dispatch,
  openPopup,
  openTab,
  openTabs,
  OWN,
  put,
  shows,
  storedIn,
  view,
} from './support/windows';

const DATABASE = 'ngxs-message-plugin:NGXS Messages';
const HOST = { role: true, persist: {} };

const test = base.extend<{ cachingBrowser: Browser }>({
  /** A Chromium whose back/forward cache is turned on. */
  async cachingBrowser({ browserName: _ }, use) {
    const browser = await puppeteer.launchChromium();
    await use(browser);
    await browser.close();
  },
});

for (const localWrites of [false, true]) {
  test(`with every tab closed, the next has the state at bootstrap (local writes: ${localWrites})`, async ({
    context,
  }) => {
    const setup = { role: 'auto', persist: {}, urls: true, localWrites };
    const [first, second] = await openTabs(context, 2, setup);
    await second.evaluate(() => {
      const value = [new Map([[1, new Date(5)]]), new URL('https://a.test/'), new Blob(['kept'])];
      return app.dispatch({ type: '[Data] Put', value });
    });
    await second.evaluate(() => app.loadReports());
    await first.evaluate(() => app.loadReports());
    await dispatch(second, { type: '[Reports] Add', title: 'Lazy' });
    await expect.poll(() => storedIn(first)).toHaveProperty('reports', expect.stringMatching(/\w/));
    for (const tab of [first, second]) await tab.close();

    const next = await openTab(context, setup);
    const seen = await next.evaluate(async () => {
      const [map, url, blob] = app.store.snapshot().data;
      app.loadReports();
      return [map.get(1), url.host, await blob.text(), app.store.snapshot().reports.length];
    });
    expect(seen).toEqual([new Date(5), 'a.test', 'kept', 1]);
    await shows(next, { errors: [] });
  });
}

test('a host that reloads straight after a dispatch has it, and its popup sees no defaults', async ({
  context,
}) => {
  const host = await openTab(context, HOST);
  const popup = await openPopup(host, { role: false });
  await dispatch(popup, add(1));
  await popup.evaluate(() => {
    app.counts = [];
    app.store.select((state: any) => state.count).subscribe((one: any) => app.counts.push(one));
  });
  for (const size of [10, 100_000, 5_000_000]) {
    const { count } = await view(host);
    const loaded = host.waitForEvent('load');
    await host.evaluate((size) => {
      app.store.dispatch([
        { type: '[Counter] Add', amount: 1 },
        { type: '[Data] Put', value: 'x'.repeat(size) },
      ]);
      location.reload();
    }, size);
    await loaded;
    await booted(host);
    const state = await host.evaluate(() => [app.view().count, app.view().data.length]);
    expect(state).toEqual([count + 1, size]);
  }
  await dispatch(popup, add(1));
  const counts = await popup.evaluate(() => app.counts);
  expect([counts[0], counts.at(-1), counts]).toEqual([1, 5, counts.toSorted()]);
});

test('a logout that leaves the page at once leaves nothing in the database', async ({
  context,
}) => {
  const host = await openTab(context, HOST);
  await dispatch(host, put('secret'));
  await expect.poll(() => storedIn(host)).toMatchObject({ data: '"secret"' });
  await host.evaluate(() => {
    app.store.reset({});
    location.href = '/blank.html';
  });
  await host.waitForURL('**/blank.html');
  await expect.poll(() => storedIn(host)).toEqual({});
});

test("two hosts on one name keep each other's changes", async ({ context }) => {
  const [one, other] = [await openTab(context, HOST), await openTab(context, HOST)];
  for (const count of [1, 2]) {
    await Promise.all([commit(one, put(count)), commit(other, add())]);
    expect(await storedIn(one)).toMatchObject({ count: String(count), data: String(count) });
    for (const host of [one, other]) await shows(host, { count, data: count, errors: [] });
  }
});

test('after a rollback the older version saves beside the newer, and an upgrade takes that', async ({
  context,
}) => {
  const ofVersion = (version: number) => ({ role: true, persist: { version } });
  const newer = await openTab(context, ofVersion(2));
  await commit(newer, put('newer'));
  await leave(newer);

  const older = await openTab(context, ofVersion(1));
  await shows(older, { data: null, errors: [expect.stringMatching(/^version: .*beside/)] });
  await commit(older, put('older'));
  await older.reload();
  await shows(await booted(older), { data: 'older' });
  expect(await storedIn(older)).toMatchObject({ data: '"newer"' });
  await leave(older);

  const upgraded = await openTab(context, ofVersion(2));
  await shows(upgraded, { data: 'older', errors: [] });
  await commit(upgraded);
  expect(await storedIn(upgraded)).toMatchObject({ data: '"older"' });
  expect((await recordIn(upgraded))?.head.notes.older).toBeUndefined();
});

const LOGOUTS = {
  'a handler': (actions: object[]) => void app.store.dispatch(actions),
  'store.reset': () => void app.store.reset({ ...app.store.snapshot(), user: null, data: null }),
};

for (const [means, logOut] of Object.entries(LOGOUTS)) {
  test(`a fixed host that returns from the back/forward cache takes in a logout by ${means}`, async ({
    cachingBrowser,
  }) => {
    const page = await puppeteer.openTab(cachingBrowser, HOST);
    await puppeteer.dispatch(page, put({ token: 'secret' }));
    await page.evaluate(() => {
      addEventListener('pageshow', ({ persisted }) => (app.isFromCache = persisted));
      return app.connection.flush();
    });

    await page.goto(`${urlOf(HOST)}&second`);
    await puppeteer.shows(page, { data: { token: 'secret' }, handled: 0 });
    await page.evaluate(logOut, [LOG_OUT, put(null)]);
    await page.evaluate(() => app.connection.flush());

    await page.goBack();
    await puppeteer.shows(page, { user: null, data: null });
    expect(await page.evaluate(() => app.isFromCache)).toBe(true);
    await puppeteer.dispatch(page, add());
    await page.evaluate(() => app.connection.flush());
    expect(await storedIn(page as any)).toMatchObject({ count: '1', user: 'null', data: 'null' });
    await puppeteer.shows(page, { errors: [] });
  });
}

for (const localWrites of [false, true]) {
  test(`a takeover writes nothing back after Clear-Site-Data (local writes: ${localWrites})`, async ({
    context,
  }) => {
    const site = await serve('dist/e2e/fixture', {}, (request: any, response: any, next: any) =>
      request.url === '/logout' ? response.setHeader('Clear-Site-Data', '"storage"').end() : next(),
    );
    try {
      const setup = { persist: {}, localWrites };
      const [first, second] = await openTabs(context, 2, setup, site.url);
      await commit(second, put('secret'));
      expect(await storedIn(first)).toMatchObject({ data: '"secret"' });
      await first.evaluate(async () => void (await fetch('/logout')));
      await expect.poll(() => storedIn(first)).toBeUndefined();

      await leave(first);
      await shows(second, { role: 'host', status: 'synced' });
      await leave(second);
      expect((await storedIn(second)) ?? {}).toEqual({});
      const [next] = await openTabs(context, 1, setup, site.url);
      await shows(next, { data: null, errors: [] });
    } finally {
      site.close();
    }
  });
}

test('a last change that waits for a busy database outlives its tab', async ({ context }) => {
  const other = await openTab(context, HOST);
  await commit(other, put('token'));
  await leave(other);
  const tab = await openTab(context, HOST);
  await commit(tab, add(1));
  const freeDatabase = await keepDatabaseBusy(other);
  await dispatch(tab, put(null));
  await leave(tab);
  await tab.close();
  await freeDatabase();
  await shows(await openTab(context, HOST), { count: 1, data: null });
});

test.describe('with IndexedDB busy for 5 s at start-up', () => {
  const TOO_SLOW = [expect.stringMatching(/^storage: .*not answered in 2.5 s/)];

  /** Gives a tab that has started without the state, has done `early`, and has then saved. */
  async function startWhileBusy(page: Page, setup: object, early: (tab: Page) => Promise<void>) {
    await leave(page);
    await keepDatabaseBusy(page);
    const tab = await openTab(page.context(), setup);
    await shows(tab, { role: 'host', count: 0, data: null, errors: TOO_SLOW });
    await early(tab);
    // The app has waited for the first half of the 5 s.
    await page.evaluate(() => void Object.assign(window, { busyUntil: Date.now() + 2500 }));
    await commit(tab);
    return tab;
  }

  async function addReport(tab: Page, title: string) {
    await tab.evaluate(() => app.loadReports());
    await tab.evaluate((title) => app.addReport(title), title);
    await shows(tab, { reports: [title] });
  }

  for (const role of [true, 'auto']) {
    test(`an app starts, and then puts its row on top of the stored state (role: ${role})`, async ({
      context,
    }) => {
      const setup = { role, persist: {} };
      const first = await openTab(context, setup);
      await addReport(first, 'stored');
      await commit(first, add(5));
      const tab = await startWhileBusy(first, setup, (tab) => addReport(tab, 'early'));
      const reports = ['stored', 'early'];
      await shows(tab, { count: 5, reports, errors: TOO_SLOW });
      await tab.reload();
      await shows(await booted(tab), { count: 5, reports, errors: [] });
    });
  }

  test('the stored rows of a list whose default is null are kept', async ({ context }) => {
    const first = await openTab(context, HOST);
    await commit(first, put(rows('stored')));
    const tab = await startWhileBusy(first, HOST, (tab) => addRow(tab, 'early'));
    expect(await view(tab)).toMatchObject({ data: rows('stored', 'early') });
  });
});

test('a database that is deleted under a running host is filled again, whole', async ({
  context,
}) => {
  const host = await openTab(context, HOST);
  await dispatch(host, put('unchanged'));
  await expect.poll(() => storedIn(host)).toMatchObject({ data: '"unchanged"' });
  await host.evaluate(
    (name) => new Promise((done) => (indexedDB.deleteDatabase(name).onsuccess = () => done(true))),
    DATABASE,
  );
  await dispatch(host, add());
  await expect.poll(() => storedIn(host)).toMatchObject({ count: '1', data: '"unchanged"' });
  await shows(host, { errors: [] });
});

test('an app starts, and says why, when its database is blocked, denied or full', async ({
  context,
}) => {
  const blocker = await context.newPage();
  await blocker.goto(`${OWN}/blank.html`);
  await blocker.evaluate(async (name) => {
    (window as any).kept = await new Promise((done) => {
      const request = indexedDB.open(`${name} blocked`, 1);
      request.onsuccess = () => done(request.result);
    });
    indexedDB.deleteDatabase(`${name} blocked`);
  }, DATABASE);
  const blocked = await openTab(context, {
    role: 'auto',
    persist: { name: 'NGXS Messages blocked' },
  });
  expect(await dispatch(blocked, add())).toBe('done');
  await shows(blocked, {
    role: 'host',
    errors: [expect.stringMatching(/^storage: .*not answered/)],
  });

  const session = await context.newCDPSession(blocker);
  await session.send('Storage.overrideQuotaForOrigin', { origin: OWN, quotaSize: 1 });
  const full = await openTab(context, HOST);
  const popup = await openPopup(full, { role: false });
  expect(await dispatch(popup, put('too much'))).toBe('done');
  for (const page of [full, popup]) {
    await shows(page, { errors: [expect.stringMatching(/^storage: .*(quota|full)/i)] });
  }

  await context.addInitScript(() => {
    indexedDB.open = () => {
      throw new DOMException('Access is denied', 'SecurityError');
    };
  });
  await shows(await openTab(context, HOST), {
    status: 'synced',
    errors: [expect.stringMatching(/^storage: .*Access is denied/)],
  });
});

test('a browser that is killed in mid-write leaves a whole earlier state', async ({
  browserName: _,
}, info) => {
  const userDataDir = info.outputPath('profile');
  let last = 0;
  for (const pause of [0, 15, 40, undefined]) {
    const browser = await puppeteer.launchChromium({ userDataDir });
    const host = await puppeteer.openTab(browser, HOST);
    const { count, marks, errors } = await host.evaluate(() => {
      const { count, data, errors } = app.view();
      return { count, errors, marks: [...new Set(data?.split(',') ?? ['0'])] };
    });
    expect([marks, errors]).toEqual([[String(count)], []]);
    expect(count).toBeGreaterThanOrEqual(last);
    if (pause === undefined) return browser.close();

    // Each save has two slices that must agree. The kill comes as the third is handed over.
    const isWriting = new Promise((done) =>
      host.on('console', (line) => line.text() === 'now' && done(true)),
    );
    await host.evaluate((pause) => {
      const { commit } = IDBTransaction.prototype;
      let commits = 0;
      IDBTransaction.prototype.commit = function () {
        commit.call(this);
        if (++commits === 3) setTimeout(() => console.log('now'), pause);
      };
      setInterval(() => {
        const count = app.view().count + 1;
        app.store.reset({ ...app.store.snapshot(), count, data: Array(1e6).fill(count).join() });
      }, 400);
    }, pause);
    await isWriting;
    const killed = new Promise((done) => browser.process()!.once('exit', done));
    process.kill(-browser.process()!.pid!, 'SIGKILL');
    await killed;
    last = count + 1;
  }
});

test('a database of format 1 opens whole', async ({ context }) => {
  const record = JSON.parse(
    await readFile('projects/ngxs-message-plugin/test/stored/format-1.json', 'utf8'),
  );
  const page = await context.newPage();
  await page.goto(`${OWN}/blank.html`);
  // By hand, as docs/stored-format.md describes it, so that no later change of the code moves it.
  await page.evaluate(
    async ([name, { slices, ...head }]) => {
      const json = '[{"$":"binary","v":["Uint8Array",0]},{"$":"native","v":1}]';
      slices.push({ name: 'files', json, attachments: [new Uint8Array([7]), new Blob(['text'])] });
      const request = indexedDB.open(name, 1);
      request.onupgradeneeded = () => {
        const heads = request.result.createObjectStore('head');
        const rows = request.result.createObjectStore('slices', { keyPath: 'name' });
        const bits = Array.from({ length: 31 }, (_, at) => 2 * at + ((head.revision >> at) & 1));
        heads.createIndex('bits', 'bits', { unique: true, multiEntry: true });
        heads.put({ ...head, bits, slices: slices.map((slice: any) => slice.name) }, 'head');
        for (const slice of slices) rows.put(slice);
      };
      await new Promise((done) => (request.onsuccess = done));
      request.result.close();
    },
    [DATABASE, record],
  );

  const host = await openTab(context, { role: true, urls: true, persist: { version: 3 } });
  const seen = await host.evaluate(async () => {
    const { count, data, files } = app.store.snapshot();
    return [count, [...data.map], data.url.host, [...files[0]], await files[1].text()];
  });
  expect(seen).toEqual([42, [[1n, new Date(5)]], 'example.com', [7], 'text']);
  await dispatch(host, add());
  await expect.poll(() => storedIn(host)).toMatchObject({ count: '43' });
  await shows(host, { errors: [] });
});
