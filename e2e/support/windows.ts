import { type BrowserContext, expect, type Frame, type Page } from '@playwright/test';

declare global {
  const app: any;
}

export type Context = Page | Frame;

export const OWN = process.env['FIXTURE_URL']!;
/** The same server as another site, which Chromium runs in a process of its own. */
export const PARTNER = OWN?.replace('127.0.0.1', 'localhost');
export const FILE = process.env['FILE_URL']!;

export const add = (amount = 1) => ({ type: '[Counter] Add', amount });
export const put = (value: unknown) => ({ type: '[Data] Put', value });
export const LOG_OUT = { type: '[Session] Logout' };
export const FAIL = { type: '[Counter] Fail' };
export const WAIT = { type: '[Counter] Wait' };

/** @param setup the role, and any options */
export function urlOf(setup: object, origin = OWN) {
  const page = origin === FILE ? FILE : `${origin}/`;
  return `${page}?${new URLSearchParams({ setup: JSON.stringify(setup) })}`;
}

export async function booted<T extends Context>(context: T) {
  await context.waitForFunction(() => 'app' in window, undefined, { polling: 20 });
  return context;
}

export async function openTab(browser: BrowserContext, setup: object, origin?: string) {
  const page = await browser.newPage();
  await page.goto(urlOf(setup, origin));
  return booted(page);
}

export async function openPopup(opener: Context, setup: object, origin?: string) {
  const opened = ('page' in opener ? opener.page() : opener).waitForEvent('popup');
  await opener.evaluate((url) => void window.open(url, '', 'popup'), urlOf(setup, origin));
  return booted(await opened);
}

export async function openFrame(parent: Context, setup: object, origin?: string, attributes = {}) {
  const element = await parent.evaluateHandle(
    (given) => document.body.appendChild(Object.assign(document.createElement('iframe'), given)),
    { ...attributes, src: urlOf(setup, origin) },
  );
  return booted((await element.contentFrame())!);
}

export async function reload(context: Context) {
  await context.goto(context.url());
  await booted(context);
}

export function dispatch(context: Context, action: object) {
  return context.evaluate((action) => app.dispatch(action), action);
}

/** Dispatches the actions in turn, and waits until the host has saved their result. */
export async function commit(context: Context, ...actions: object[]) {
  for (const action of actions) expect(await dispatch(context, action)).toBe('done');
  await context.evaluate(() => app.connection.flush());
}

/** Adds a row to the list in the slice `data`. */
export async function addRow(context: Context, id: string) {
  const { data } = await view(context);
  expect(await dispatch(context, put([...(data ?? []), { id }]))).toBe('done');
}

export const rows = (...ids: string[]) => ids.map((id) => ({ id }));

/** Leaves the app as a user does, so that it hands its last save to the storage. */
export async function leave(page: Page) {
  await page.goto(new URL('/blank.html', page.url()).href);
}

export function view(context: Context) {
  return context.evaluate(() => app.view());
}

/** Waits until the app's state, status, peers or errors match. */
export async function shows(context: Context, expected: Record<string, unknown>) {
  await expect.poll(() => view(context), { intervals: [20, 50, 100] }).toMatchObject(expected);
}

/** Opens tabs one after another, so that the first is the host and the rest queue in order. */
export async function openTabs(
  browser: BrowserContext,
  count: number,
  setup = {},
  origin?: string,
) {
  const tabs = [];
  while (tabs.length < count) {
    const tab = await openTab(browser, { role: 'auto', ...setup }, origin);
    await shows(tab, { status: 'synced' });
    tabs.push(tab);
  }
  return tabs;
}

/** The record that IndexedDB holds under that name, as its two stores have it. */
export function recordIn(context: Context, store = 'NGXS Messages') {
  return context.evaluate(async (name) => {
    const resultOf = (request: IDBRequest) =>
      new Promise<any>((done) => (request.onsuccess = () => done(request.result)));
    if (!(await indexedDB.databases()).some((one) => one.name === name)) return undefined;
    const database = await resultOf(indexedDB.open(name));
    const transaction = database.transaction(['head', 'slices']);
    const [head, slices] = await Promise.all([
      resultOf(transaction.objectStore('head').get('head')),
      resultOf(transaction.objectStore('slices').getAll()),
    ]);
    database.close();
    return { head, slices };
  }, `ngxs-message-plugin:${store}`);
}

/** The JSON of each slice that IndexedDB holds under that name. */
export async function storedIn(context: Context, store?: string) {
  const record = await recordIn(context, store);
  return record && Object.fromEntries(record.slices.map((slice: any) => [slice.name, slice.json]));
}

/** Makes every read and save of the default database wait, until the page's `busyUntil` or a call of the result. */
export async function keepDatabaseBusy(page: Page) {
  // A transaction that always has a request under way keeps every other waiting.
  await page.evaluate(async () => {
    const request = indexedDB.open('ngxs-message-plugin:NGXS Messages');
    await new Promise((done) => (request.onsuccess = done));
    const heads = request.result.transaction(['head', 'slices'], 'readwrite').objectStore('head');
    const keepBusy = () => {
      if (Date.now() > ((window as any).busyUntil ?? Infinity)) request.result.close();
      else heads.count().onsuccess = keepBusy;
    };
    keepBusy();
  });
  return () => page.evaluate(() => void Object.assign(window, { busyUntil: 0 }));
}
