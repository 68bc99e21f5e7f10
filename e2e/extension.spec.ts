import { type BrowserContext, expect, type Page } from '@playwright/test';
import { openPopup, withExtension } from './support/extension';
import { add, OWN, put, storedIn } from './support/windows';

const test = withExtension('dist/e2e/extension');

async function openPage(context: BrowserContext) {
  const page = await context.newPage();
  await page.goto(`${OWN}/blank.html`);
  await expect.poll(() => seenIn(page)).toMatchObject({ status: 'synced' });
  return page;
}

const seenIn = (page: Page) =>
  page.evaluate(() => JSON.parse(document.documentElement.dataset['seen'] ?? '{}'));

/** From the page's content script. */
const dispatch = (page: Page, action: object) =>
  page.evaluate((action) => {
    const { port1, port2 } = new MessageChannel();
    postMessage(action, '*', [port2]);
    return new Promise<any>((done) => (port1.onmessage = ({ data }) => done(data)));
  }, action);

async function stopWorker(page: Page) {
  const session = await page.context().newCDPSession(page);
  const stopped = new Promise<void>((done) =>
    session.on('ServiceWorker.workerVersionUpdated', ({ versions }) => {
      if (versions.some(({ runningStatus }) => runningStatus === 'stopped')) done();
    }),
  );
  await session.send('ServiceWorker.enable');
  await session.send('ServiceWorker.stopAllWorkers');
  await stopped;
}

test('a popup and a content script share the store of the service worker', async ({ context }) => {
  const popup = await openPopup(context);
  const page = await openPage(context);
  await popup.getByRole('button').click();
  await expect.poll(() => seenIn(page)).toMatchObject({ state: { count: 1 } });
  for (const action of [add(2), put('for the popup alone'), { type: 'Fetch' }]) {
    expect(await dispatch(page, action)).toBe('done');
  }
  await expect(popup.locator('output')).toHaveText('synced 3 for the popup alone');
  expect((await seenIn(page)).state).toEqual({ count: 3, fetched: 'A shared store', you: OWN });

  const failure = await dispatch(page, { type: 'Touch the page' });
  expect(failure).toMatchObject({ code: 'unsupported', message: expect.stringMatching(/no page/) });
  expect(failure.stack).not.toContain('main.js');

  const write = { type: '@@write', by: 'page.secret', n: 1, slices: [['count', null]] };
  await dispatch(page, write);
  expect(await dispatch(page, add())).toBe('done');
  await expect(popup.locator('output')).toContainText('synced 4');
});

test('a worker that was stopped is woken, and restores its state first', async ({ context }) => {
  const popup = await openPopup(context);
  const page = await openPage(context);
  await dispatch(page, add(5));
  await expect.poll(() => storedIn(popup)).toMatchObject({ count: '5' });

  await stopWorker(page);
  expect(await dispatch(page, add(1))).toBe('done');
  expect((await seenIn(page)).state.count).toBe(6);
  await expect(popup.locator('output')).toContainText('synced 6');
  await expect.poll(() => storedIn(popup)).toMatchObject({ count: '6' });

  // With no child left it stays stopped, until the next one comes.
  await Promise.all([popup.close(), page.goto('about:blank')]);
  await stopWorker(page);
  const late = await openPage(context);
  expect((await seenIn(late)).state.count).toBe(6);
});
