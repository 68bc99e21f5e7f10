import { expect, test } from '@playwright/test';
import {
  add,
  dispatch,
  FAIL,
  openFrame,
  openPopup,
  openTab,
  OWN,
  put,
  reload,
  shows,
  urlOf,
  view,
  WAIT,
} from './support/windows';

const HOST = { role: true };
const CHILD = { role: false };

for (const [kind, open] of [
  ['popup', openPopup],
  ['iframe', openFrame],
] as const) {
  test.describe(`a child in a ${kind}`, () => {
    for (const zone of [false, true]) {
      test(`shares the store and becomes stable, ${zone ? 'with zone.js' : 'zoneless'}`, async ({
        context,
      }) => {
        const host = await openTab(context, { ...HOST, zone });
        await dispatch(host, add(2));
        const child = await open(host, { ...CHILD, zone });
        await expect(child.locator('output')).toHaveText('2');

        expect(await dispatch(child, add(3))).toBe('done');
        expect(await view(child)).toMatchObject({ count: 5, handled: 0, peers: [OWN], errors: [] });
        for (const window of [host, child]) {
          await expect(window.locator('output')).toHaveText('5');
          expect(
            await window.evaluate(() => app.ref.whenStable().then(() => 'Zone' in globalThis)),
          ).toBe(zone);
        }
      });
    }

    test('reloads, and leaves no stale peer', async ({ context }) => {
      const host = await openTab(context, HOST);
      const child = await open(host, CHILD);
      await dispatch(child, add());
      await reload(child);
      await dispatch(child, add());
      expect(await view(host)).toMatchObject({ count: 2, peers: [OWN], errors: [] });
    });
  });
}

test('a popup outlives a reload of its host', async ({ context }) => {
  const host = await openTab(context, HOST);
  const popup = await openPopup(host, CHILD);
  await dispatch(popup, add(7));
  const waiting = dispatch(popup, WAIT);
  await shows(host, { handled: 2 });
  await reload(host);
  expect(await waiting).toMatchObject({ code: 'host-lost', mayHaveRun: true });
  await dispatch(popup, add());
  expect(await view(popup)).toMatchObject({ count: 1, status: 'synced' });
});

test('a popup may start before its host', async ({ page }) => {
  await page.route('**/blank', (route) => route.fulfill({ contentType: 'text/html', body: '' }));
  await page.goto(`${OWN}/blank`);
  const popup = await openPopup(page, CHILD);
  const queued = dispatch(popup, add(4));
  await page.goto(urlOf(HOST));
  expect(await queued).toBe('done');
  await shows(page, { count: 4 });
});

test('a popup keeps its state when the host closes', async ({ context }) => {
  const host = await openTab(context, HOST);
  const popup = await openPopup(host, CHILD);
  await dispatch(popup, add(7));
  await host.close();
  await shows(popup, { count: 7, status: 'disconnected', peers: [] });
});

test('a closed popup and a removed iframe are peers no more', async ({ context }) => {
  const host = await openTab(context, HOST);
  const popup = await openPopup(host, CHILD);
  await openFrame(host, CHILD);
  await shows(host, { peers: [OWN, OWN] });
  await popup.close();
  await host.locator('iframe').evaluate((frame) => frame.remove());
  await shows(host, { peers: [], errors: [] });
});

test('an action that is dispatched in pagehide still runs', async ({ context }) => {
  const host = await openTab(context, HOST);
  const popup = await openPopup(host, CHILD);
  await shows(popup, { status: 'synced' });
  await popup.evaluate((action) => {
    addEventListener('pagehide', () => app.dispatch(action));
    setTimeout(close);
  }, add(9));
  await shows(host, { count: 9, peers: [] });
});

test('a File reaches the host, and comes back in the state', async ({ context }) => {
  const popup = await openPopup(await openTab(context, HOST), CHILD);
  const text = await popup.evaluate(async (action) => {
    await app.dispatch({ ...action, value: new File(['report'], 'report.txt') });
    return app.store.snapshot().data.text();
  }, put(null));
  expect(text).toBe('report');
});

test("a popup gets the handler's error, and the host does not", async ({ context }) => {
  const host = await openTab(context, HOST);
  const popup = await openPopup(host, CHILD);
  expect(await dispatch(popup, FAIL)).toMatchObject({
    message: 'Too high',
    limit: 3,
    stack: expect.stringContaining(OWN),
  });
  await popup.evaluate((action) => void app.store.dispatch(action), FAIL);
  await shows(popup, { unhandled: ['Too high'] });
  await shows(host, { unhandled: [] });
});

test('a child with no opener or parent boots, and says what is missing', async ({ context }) => {
  const child = await openTab(context, CHILD);
  await expect(child.locator('output')).toHaveText('0');
  await shows(child, {
    status: 'disconnected',
    errors: [expect.stringMatching(/^no-host: .*no opener/)],
  });
});
