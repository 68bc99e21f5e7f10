import { expect, type Page, test } from '@playwright/test';
import { startRelay } from '../scripts/processes.js';
import { test as withServers } from './support/servers';
import {
  add,
  dispatch,
  openFrame,
  openPopup,
  openTab,
  openTabs,
  OWN,
  PARTNER,
  put,
  reload,
  shows,
  view,
} from './support/windows';

const NGXS_21 = process.env['ECOSYSTEM_URL']!;
const LOCAL = { localWrites: true };

for (const ending of ['closes', 'crashes']) {
  test(`two tabs write steadily while the host ${ending}, and each write is there once`, async ({
    context,
  }) => {
    const [host, ...writers] = await openTabs(context, 3, LOCAL);
    await dispatch(host, put([]));
    const writing = writers.map(async (tab, writer) => {
      await shows(tab, { data: [] });
      await tab.evaluate(async (writer) => {
        for (let index = 0; index < 150; index++) {
          app.store.dispatch({
            type: '[Data] Put',
            value: [...app.store.snapshot().data, `${writer} ${index}`],
          });
          await new Promise((resolve) => setTimeout(resolve, 10));
        }
      }, writer);
    });
    await expect
      .poll(async () => (await view(host)).data.length, { intervals: [20] })
      .toBeGreaterThan(40);
    if (ending === 'closes') await host.close({ runBeforeUnload: true });
    else (await context.newCDPSession(host)).send('Page.crash').catch(() => undefined);
    await Promise.all(writing);

    const all = [0, 1].flatMap((writer) =>
      Array.from({ length: 150 }, (_, index) => `${writer} ${index}`),
    );
    await shows(writers[0], { role: 'host' });
    for (const tab of writers) {
      await expect.poll(async () => (await view(tab)).data.sort()).toEqual(all.sort());
      await shows(tab, { errors: [] });
    }
  });
}

test("a popup writes, and a partner's iframe forwards", async ({ context }) => {
  const host = await openTab(context, { role: true, origin: [OWN, PARTNER], ...LOCAL });
  const popup = await openPopup(host, { role: false, ...LOCAL });
  const partner = await openFrame(host, { role: false, origin: OWN, ...LOCAL }, PARTNER);
  await shows(partner, { errors: [expect.stringMatching(/^forbidden: .*forwarded/)] });
  await dispatch(popup, put('written'));
  await dispatch(partner, add());
  await shows(popup, { count: 1, handled: 0, errors: [] });
  await shows(host, { data: 'written', handled: 1, succeeded: [add().type] });
});

withServers('writes and value types cross the relay', async ({ run, open }) => {
  const { url } = await run(startRelay());
  const more = { localWrites: 'anyone', urls: true };
  const [host, child] = [await open(true, { url }, more), await open(false, { url }, more)];
  await shows(child, { status: 'synced' });
  await child.evaluate(() =>
    app.dispatch({ type: '[Data] Put', value: [new URL('https://example.com/a')] }),
  );
  await reload(child);
  for (const page of [host, child]) {
    await expect
      .poll(() => page.evaluate(() => app.store.snapshot().data?.[0].pathname))
      .toBe('/a');
  }
  await shows(host, { succeeded: [], errors: [] });
});

test.describe('with other plugins', () => {
  const openWith = (context: any, plugins: string[], more = {}) =>
    openTabs(context, 3, { plugins: [...plugins, 'message'], ...LOCAL, ...more }, NGXS_21);

  test('router: each tab keeps its own URL', async ({ context }) => {
    const [host, child] = await openTabs(context, 2, { router: true, ...LOCAL });
    await dispatch(child, { type: '[Router] Navigate', path: ['/chart'] });
    await dispatch(child, add());
    await shows(host, { count: 1, router: { state: { url: '/' } }, errors: [] });
    expect([host, child].map((page) => new URL(page.url()).hash)).toEqual([
      expect.not.stringContaining('chart'),
      '#/chart',
    ]);
  });

  test("storage: the host saves another tab's write, and what a tab restores gives way", async ({
    context,
  }) => {
    const stored = (page: Page) =>
      page.evaluate(() => JSON.parse(sessionStorage.getItem('@@STATE')!)?.count);
    const [host, second, third] = await openWith(context, ['storeAll']);
    await dispatch(second, add(2));
    await expect.poll(() => stored(host)).toBe(2);
    await dispatch(host, add(3));
    await shows(third, { count: 5 });
    await reload(second);
    await dispatch(second, put('after'));
    for (const tab of [host, second])
      await shows(tab, { count: 5, data: 'after', errors: [], unhandled: [] });
  });

  for (const formDebounce of [-1, 20]) {
    test(`form: typing on a link of 50 ms loses no letter, with debounce ${formDebounce}`, async ({
      context,
    }) => {
      const tabs = await openWith(context, ['form'], {
        latency: 50,
        formDebounce,
        localWrites: 'anyone',
      });
      const name = 'The quick brown fox jumps over the lazy dog';
      await tabs[1].getByLabel('Name').pressSequentially(name, { delay: 15 });
      for (const tab of tabs) {
        await shows(tab, {
          profile: { form: { model: { name } } },
          pendingWrites: 0,
          errors: [],
          unhandled: [],
        });
        await expect(tab.getByLabel('Name')).toHaveValue(name);
      }
      await tabs[2].getByLabel('Name').fill('From another tab');
      for (const tab of tabs) await expect(tab.getByLabel('Name')).toHaveValue('From another tab');
    });
  }

  test('an input that is bound to the store loses no letter on a link of 50 ms', async ({
    context,
  }) => {
    const [host, typist] = await openWith(context, [], { latency: 50, localWrites: 'anyone' });
    await typist.evaluate(() => {
      const input = document.body.appendChild(document.createElement('input'));
      input.oninput = () => app.store.dispatch({ type: '[Data] Put', value: input.value });
      app.store.subscribe(({ data }: any) => (input.value = data ?? ''));
    });
    await host.evaluate((action) => setInterval(() => app.store.dispatch(action), 20), add());
    await typist.locator('input').pressSequentially('the quick brown fox', { delay: 30 });
    await shows(host, { data: 'the quick brown fox' });
    await shows(typist, { data: 'the quick brown fox', errors: [] });
  });

  test("logger and devtools show a tab's own action there, and its write in the host", async ({
    context,
  }) => {
    const [host, child] = await openWith(context, ['logger', 'devtools']);
    await dispatch(child, add(2));
    await shows(host, { count: 2 });
    for (const [page, type] of [
      [child, add().type],
      [host, '[Message plugin] Merged write'],
    ] as const) {
      const [logged, sent] = await page.evaluate(() => [app.logged, app.devtools.sent]);
      expect([logged.filter((title: string) => title.includes(type)).length, sent]).toEqual([
        1,
        [[type, 2]],
      ]);
    }
    await child.evaluate(() => {
      const state = JSON.stringify({ ...app.store.snapshot(), count: 0 });
      app.devtools.tell({ type: 'DISPATCH', payload: { type: 'JUMP_TO_STATE' }, state });
    });
    await shows(host, { count: 0 });
  });
});
