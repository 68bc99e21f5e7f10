// The real build of each release leaves its records and notes behind, and this build then opens them.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { type BrowserContext, expect } from '@playwright/test';
import { startPostgres } from '../scripts/processes.js';
import { releasesSince } from '../scripts/released.js';
import * as puppeteer from './support/puppeteer';
import { test } from './support/servers';
import {
  add,
  commit,
  dispatch,
  keepDatabaseBusy,
  leave,
  LOG_OUT,
  openTab,
  openTabs,
  OWN,
  put,
  recordIn,
  shows,
  storedIn,
  view,
} from './support/windows';

const LOG_IN_ANN = { type: '[Account] Log in', user: 'Ann' };
const LOG_OUT_ANN = { type: '[Account] Log out' };
const DATA = { at: new Date(5), odd: [undefined, NaN, 10n ** 30n, new Uint8Array([1])] };

/** Runs a host of that build on the stored record. Gives the state that it opened, and the notes that it left. */
type Visit = (
  build: string,
  version: number,
  ...actions: object[]
) => Promise<{ opened: object; notes: any; errors: string[] }>;

const appOf = (build: string) => (build === 'new' ? OWN : `${OWN}/${build}`);

function visitsInNode(place: string): Visit {
  return async (build, version, ...actions) => {
    const input = serialize({ place, version, actions }).toString('base64');
    const args = [`dist/e2e/node-visit-${build}.mjs`, input];
    const { stdout } = await promisify(execFile)(process.execPath, args);
    return deserialize(Buffer.from(stdout.trim().split('\n').at(-1)!, 'base64'));
  };
}

function visitsInTabs(context: BrowserContext): Visit {
  return async (build, version, ...actions) => {
    const setup = { role: true, preset: 'userId', persist: { version } };
    const tab = await openTab(context, setup, appOf(build));
    const opened = await tab.evaluate(() => app.store.snapshot());
    await commit(tab, ...actions);
    const { errors } = await view(tab);
    await leave(tab);
    return { opened, notes: (await recordIn(tab))?.head.notes, errors };
  };
}

/** The release stores a logout, and then a rollback of the app stores an older copy beside that state. */
async function expectToOpenWhole(visit: Visit, release: string) {
  await visit(release, 2, LOG_OUT, put(DATA), add(1));
  const first = await visit('new', 2);
  expect(first).toMatchObject({ opened: { count: 1, user: null, data: DATA }, errors: [] });

  const { notes } = await visit(release, 1, put(DATA), add(2));
  expect(notes.older).toHaveLength(1);
  expect(notes.generations.latest).toBeGreaterThan(0);
  const second = await visit('new', 2, add(4));
  expect(second).toMatchObject({ opened: { count: 2, data: DATA }, errors: [] });
  expect(second.notes.generations).toEqual(notes.generations);

  const back = await visit(release, 2);
  expect(back).toMatchObject({ opened: { count: 6, data: DATA }, errors: [] });
}

/** The kinds of the notes in localStorage. A parting note has the name of its database. */
function notesIn(page: { evaluate(read: () => string[]): Promise<string[]> }) {
  return page.evaluate(() => Object.keys(localStorage).map((key) => key.split(':')[1]));
}

for (const release of releasesSince('1.2')) {
  test.describe(`what release ${release} has left`, () => {
    test('in IndexedDB opens whole, with its notes', async ({ context }) => {
      await expectToOpenWhole(visitsInTabs(context), release);
    });

    test('in a file opens whole, with its notes', async () => {
      await expectToOpenWhole(visitsInNode(test.info().outputPath()), release);
    });

    test('in PostgreSQL opens whole, with its notes', async ({ run }) => {
      test.skip(!process.env['POSTGRES_PATH'], 'There is no PostgreSQL.');
      const { url } = await run(startPostgres());
      await expectToOpenWhole(visitsInNode(url), release);
    });

    test('in a parting note is applied to the record', async ({ context }) => {
      const setup = { role: true, persist: {} };
      const old = await openTab(context, setup, appOf(release));
      await commit(old, add(1));
      const witness = await context.newPage();
      await witness.goto(`${OWN}/blank.html`);
      const freeDatabase = await keepDatabaseBusy(witness);
      await dispatch(old, put(DATA));
      await leave(old);
      await old.close();
      await freeDatabase();
      expect(await storedIn(witness)).toMatchObject({ data: 'null' });
      await expect.poll(() => notesIn(witness)).toEqual(['NGXS Messages']);

      const next = await openTab(context, setup);
      await shows(next, { count: 1, errors: [] });
      expect(await next.evaluate(() => app.store.snapshot().data)).toEqual(DATA);
    });

    test('in the note of an unsent logout logs the stored user out', async ({ context }) => {
      const setup = { localWrites: true, account: 'userId', persist: {} };
      const [host, child] = await openTabs(context, 2, setup, appOf(release));
      await commit(child, LOG_IN_ANN);
      // The host hears nothing while it is paused, and saves nothing when it crashes.
      const session = await context.newCDPSession(host);
      await session.send('Debugger.enable');
      const paused = new Promise((resolve) => session.once('Debugger.paused', resolve));
      await session.send('Debugger.pause');
      await paused;
      await dispatch(child, LOG_OUT_ANN);
      await leave(child);
      const crashed = host.waitForEvent('crash');
      session.send('Page.crash').catch(() => undefined);
      await crashed;
      expect(await storedIn(child)).toMatchObject({ session: expect.stringContaining('Ann') });
      expect(await notesIn(child)).toContain('unsent-logout');

      const [next] = await openTabs(context, 1, setup);
      await shows(next, { role: 'host', session: { user: null }, errors: [] });
      await commit(next);
      expect(JSON.stringify(await recordIn(next))).not.toContain('Ann');
    });

    test('in the note of its generations logs out a tab that was away', async ({ run }) => {
      const browser = await puppeteer.launchChromium();
      await run(Promise.resolve({ kill: () => browser.close() }));
      const setup = { role: 'auto', account: 'userId' };
      const old = await puppeteer.openTab(browser, setup, appOf(release));
      const away = await puppeteer.openTab(browser, setup);
      await puppeteer.dispatch(old, LOG_IN_ANN);
      await puppeteer.shows(away, { session: { user: 'Ann' } });
      // Only a page that comes back from the cache still has this mark, and Ann's state.
      await away.evaluate(() => void (app.isCached = true));

      const absence = puppeteer.ABSENCES['in the back/forward cache'];
      await absence.leave(away);
      await puppeteer.dispatch(old, LOG_OUT_ANN);
      await old.goto(`${OWN}/blank.html`);
      await expect.poll(() => notesIn(old)).toEqual(['generations']);
      await absence.comeBack(away);
      await puppeteer.shows(away, { role: 'host', session: { user: null } });
      expect(await away.evaluate(() => app.isCached)).toBe(true);
    });
  });
}
