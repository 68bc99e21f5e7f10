import { type BrowserContext, expect, type Page, test } from '@playwright/test';
import { type Random, seededRandom } from '../projects/ngxs-message-plugin/test/random';
import {
  block,
  expectMarks,
  finalStateOf,
  NUMBERED,
  SCALE,
  SEED,
  settle,
  verdictOn,
} from './numbered/driver';
import { NO_FAULTS } from './numbered/oracle';
import type { Setup } from './numbered/app';
import {
  booted,
  commit,
  dispatch,
  leave,
  openTab,
  openTabs,
  recordIn,
  shows,
  view,
} from './support/windows';

const TABS = 8;
const ROUNDS = 6 * SCALE;

interface Reload {
  /** In ms. */
  after: number;
  /** Writes in the same task as the reload. */
  writes: number;
}

/** Resolves when the next page has started its app, which may not have the state yet. */
async function reloadIn(page: Page, reload: Reload) {
  const loaded = page.waitForEvent('load', { timeout: 60_000 });
  await page.evaluate(({ after, writes }) => {
    setTimeout(() => {
      for (let count = 0; count < writes; count++) writer.write();
      location.reload();
    }, after);
  }, reload);
  await loaded;
  await page.waitForFunction(() => 'writer' in window, undefined, { polling: 20 });
}

/** Some of the tabs, often with the host among them, or in every third round all of them. */
async function victimsAmong(tabs: Page[], round: number, random: Random) {
  if (round % 3 === 2) return tabs;
  const roles = await Promise.all(
    tabs.map((tab) => tab.evaluate(() => 'app' in window && app.connection.role())),
  );
  const chances = tabs.map(() => random.float());
  return tabs.filter((_, index) => chances[index] < (roles[index] === 'host' ? 0.75 : 0.3));
}

for (const storage of ['default', 'none'] as const) {
  const setUp = storage === 'none' ? 'no storage' : 'the default storage';
  test(`with ${setUp}, eight tabs that reload at random lose no write and repeat none`, async ({
    context,
  }) => {
    test.setTimeout(90_000 + ROUNDS * 20_000);
    const random = seededRandom(SEED);
    const tabs: Page[] = [];
    while (tabs.length < TABS) {
      const flushes = tabs.length % 2 ? 0.05 : 0;
      const pace = { seed: random.below(2 ** 30), pause: 800, flushes, counts: 0 };
      const setup: Setup = { name: `${tabs.length}`, storage, pace };
      tabs.push(await openTab(context, setup, NUMBERED));
    }

    let reloads = 0;
    for (let round = 0; round < ROUNDS; round++) {
      // With no storage the state lives only in the tabs, so one that has it stays.
      const keeper = storage === 'none' ? random.pick(tabs) : undefined;
      if (keeper) await shows(await booted(keeper), { status: 'synced' });
      const victims = (await victimsAmong(tabs, round, random)).filter((tab) => tab !== keeper);
      const spread = random.pick([1, 30, 600]);
      const plans = tabs.map(() => ({ after: random.below(spread), writes: random.below(3) }));
      await Promise.all(victims.map((tab) => reloadIn(tab, plans[tabs.indexOf(tab)])));
      reloads += victims.length;
    }

    for (const tab of tabs) await booted(tab);
    const state = await settle(tabs);
    const verdict = await verdictOn(tabs, state, { reloads });
    expect(verdict.faults).toEqual(NO_FAULTS);
    expect([verdict.told, verdict.failed]).toEqual([[], []]);
    expect(verdict.shown).toBeGreaterThan(reloads);
    if (storage === 'none') return;

    await expect.poll(() => notesIn(tabs[0])).not.toContain('mark ');
    for (const tab of tabs) await tab.close();
    const reader = await openTab(context, { storage }, NUMBERED);
    await shows(reader, { status: 'synced' });
    expect(await finalStateOf(reader)).toEqual(state);
  });
}

const open = (context: BrowserContext, count: number, setup: Setup) =>
  openTabs(context, count, setup, NUMBERED);

const notesIn = (page: Page) => page.evaluate(() => JSON.stringify({ ...localStorage }));

/** Writes, and leaves in the same task. */
async function writeAndLeave(page: Page, ...actions: object[]) {
  const left = page.waitForURL(/blank/);
  await page.evaluate((actions) => {
    app.store.dispatch(actions);
    location.replace('/blank.html');
  }, actions);
  await left;
}

/** Collects every value that a tab puts into localStorage, even for a moment. */
async function watchNotes(context: BrowserContext) {
  const watcher = await context.newPage();
  await watcher.goto(new URL('/blank.html', NUMBERED).href);
  const seen = await watcher.evaluateHandle(() => {
    const seen: string[] = [];
    addEventListener('storage', ({ key, newValue }) => seen.push(`${key} ${newValue}`));
    return seen;
  });
  return async () => (await seen.jsonValue()).join('\n');
}

const mark = (id: string) => ({ type: '[Marks] Mark', id });
const LOG_IN = { type: '[Session] Log in', user: 'Ann' };
const ANN = { user: 'Ann', token: 'secret-of-Ann' };

/** The fewest tabs with which a write outlives its tab and its host: any storage but the default needs a third. */
const FEWEST_TABS = { default: 2, wrapped: 3, none: 3 } as const;

for (const [storage, count] of Object.entries(FEWEST_TABS) as [Setup['storage'], number][]) {
  test.describe(`with ${count} tabs and the storage "${storage}"`, () => {
    test('a write outlives a tab that reloads while its host is reloading', async ({ context }) => {
      const tabs = await open(context, count, { storage });
      const [host, child] = tabs;
      await commit(host, mark('before'));

      // The box keeps the host from hearing of the write, and the host goes in the task that ends the box.
      const wake = await block(host, 'reload');
      const reloaded = [host, child].map((tab) => tab.waitForEvent('load'));
      await child.evaluate(
        (action) => (app.store.dispatch(action), location.reload()),
        mark('last'),
      );
      await reloaded[1];
      await wake();
      await reloaded[0];
      for (const tab of tabs) await booted(tab);
      await expectMarks(tabs, ['before', 'last']);
    });

    test('a write outlives a tab that closes while its host is blocked, and then that host', async ({
      context,
    }) => {
      const notes = await watchNotes(context);
      const [host, child, ...others] = await open(context, count, { storage });
      await commit(host, mark('before'));

      await block(host);
      await child.evaluate((actions) => void app.store.dispatch(actions), [mark('last'), LOG_IN]);
      await child.close({ runBeforeUnload: true });
      await expect.poll(() => child.isClosed()).toBe(true);
      await host.close();

      const tabs = [...others, ...(await open(context, 1, { storage }))];
      await expectMarks(tabs, ['before', 'last']);
      await shows(tabs[0], { session: ANN, errors: [] });
      if (storage === 'default') expect(await notes()).toContain('"last');
      else expect(await notes()).not.toMatch(/before|last|Ann/);
    });
  });
}

for (const moment of ['before', 'after'] as const) {
  test(`with no storage, a write ${moment} a takeover outlives a new host that no tab has joined yet`, async ({
    context,
  }) => {
    const [host, next, third] = await open(context, 3, {});
    const write = () => dispatch(next, mark('last'));
    await commit(host, mark('before'));
    await shows(third, { marks: ['before'] });

    // The box stretches the moment between a takeover and the return of the children.
    const wake = await block(third);
    await block(host);
    if (moment === 'before') await write();
    await host.close();
    await shows(next, { role: 'host' });
    if (moment === 'after') await write();
    await leave(next);
    await wake();
    await expectMarks([third], ['before', 'last']);
  });
}

test('a field in omit reaches neither localStorage nor IndexedDB', async ({ context }) => {
  const setup: Setup = { storage: 'default', omit: ['session.token'] };
  const notes = await watchNotes(context);
  const [host, child] = await open(context, 2, setup);
  await block(host);
  await writeAndLeave(child, LOG_IN, mark('last'));
  await expect.poll(notes).toContain('Ann');
  await host.close();

  const [next] = await open(context, 1, setup);
  await shows(next, { marks: ['last'], session: { user: 'Ann' } });
  await commit(next);
  expect(JSON.stringify(await recordIn(next))).toContain('Ann');
  expect(JSON.stringify(await recordIn(next))).not.toContain('secret');

  // A host that leaves with a change that it has not saved writes a note of another kind.
  await writeAndLeave(next, { ...LOG_IN, user: 'Bob' });
  const [last] = await open(context, 1, setup);
  await shows(last, { session: { user: 'Bob' } });
  expect((await view(last)).session.token ?? null).toBeNull();
  await leave(last);
  expect(JSON.stringify(await recordIn(last))).not.toContain('secret');
  expect(await notes()).not.toContain('secret');
});
