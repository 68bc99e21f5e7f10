import { type BrowserContext, expect, type Page, test } from '@playwright/test';
import {
  add,
  dispatch,
  openPopup,
  openTab,
  openTabs,
  put,
  reload,
  shows,
  view,
} from './support/windows';

const NGXS_21 = process.env['ECOSYSTEM_URL']!;

async function pair(context: BrowserContext, setup: object, origin = NGXS_21) {
  const host = await openTab(context, { role: true, ...setup }, origin);
  const child = await openPopup(host, { role: false, ...setup }, origin);
  await shows(child, { status: 'synced' });
  return { host, child };
}

test('router-plugin: each window keeps its own URL', async ({ context }) => {
  const { host, child } = await pair(context, { router: true }, process.env['FIXTURE_URL']);
  await dispatch(host, { type: '[Router] Navigate', path: ['/desk'] });
  await dispatch(child, { type: '[Router] Navigate', path: ['/chart'] });
  await dispatch(child, add());
  for (const [page, url] of [
    [host, '/desk'],
    [child, '/chart'],
  ] as const) {
    await shows(page, { router: { state: { url } }, count: 1, errors: [], unhandled: [] });
    expect(new URL(page.url()).hash).toBe(`#${url}`);
  }
  expect(
    (await view(host)).succeeded.filter((type: string) => /Navigate$/.test(type)),
  ).toHaveLength(1);
});

for (const inOrder of [(name: string) => [name, 'message'], (name: string) => ['message', name]]) {
  test.describe(`with the plugins in the order ${inOrder('other')}`, () => {
    const stored = (page: Page) => page.evaluate(() => localStorage.getItem('count'));

    test('storage-plugin: persists on the host, also after a takeover', async ({ context }) => {
      const [first, second, third] = await openTabs(
        context,
        3,
        { plugins: inOrder('storage') },
        NGXS_21,
      );
      await dispatch(first, add(2));
      await expect.poll(() => stored(third)).toBe('2');
      await first.evaluate(() => app.store.reset({ ...app.store.snapshot(), count: 3 }));
      await first.goto('about:blank');
      await expect.poll(() => stored(third)).toBe('3');
      await third.close();
      await dispatch(second, add(4));
      await reload(second);
      await shows(second, { role: 'host', count: 7, unhandled: [] });
    });

    test('storage-plugin: stale storage in a child never wins', async ({ context }) => {
      const [host, child] = await openTabs(context, 2, { plugins: inOrder('storeAll') }, NGXS_21);
      await dispatch(host, add(2));
      await child.evaluate(() => sessionStorage.setItem('@@STATE', '{"count":99}'));
      await reload(child);
      await shows(child, { status: 'synced', count: 2 });
      await child.evaluate(() => app.loadReports());
      await shows(host, { count: 2 });
      await host.close();
      await shows(child, { role: 'host', count: 2 });
    });

    test("storage-plugin: a logout leaves the session in no tab, and in no tab's storage", async ({
      context,
    }) => {
      const setup = { plugins: [...inOrder('storeAll'), 'logout'] };
      const [first, second, third] = await openTabs(context, 3, setup, NGXS_21);
      for (const tab of [first, second, third]) await dispatch(tab, put('token'));
      for (const tab of [second, third]) await reload(tab);
      await dispatch(first, { type: 'Log out' });
      await reload(third);
      for (const tab of [second, third]) await shows(tab, { status: 'synced', data: null });
      await first.close();
      await shows(second, { role: 'host', data: null });
      expect(await second.evaluate(() => sessionStorage.getItem('@@STATE'))).not.toContain('token');
    });

    for (const [latency, debounce] of [
      [0, -1],
      [50, -1],
      [50, 20],
    ]) {
      test(`form-plugin: fast typing with ${latency} ms of latency and debounce ${debounce}`, async ({
        context,
      }) => {
        const setup = { plugins: inOrder('form'), latency, formDebounce: debounce };
        const [host, typist, onlooker] = await openTabs(context, 3, setup, NGXS_21);
        const name = 'The quick brown fox jumps over the lazy dog';
        await typist.getByLabel('Name').pressSequentially(name, { delay: 15 });
        for (const page of [host, typist, onlooker]) {
          await shows(page, { profile: { form: { model: { name } } }, unhandled: [] });
          await expect(page.getByLabel('Name')).toHaveValue(name);
        }

        // A loop would dispatch form actions between any two round trips.
        const lastThree = async () => {
          for (const page of [typist, onlooker, typist]) await dispatch(page, add());
          return (await view(host)).succeeded.slice(-3);
        };
        await expect.poll(lastThree).toEqual(Array(3).fill(add().type));

        await reload(onlooker);
        await expect(onlooker.getByLabel('Name')).toHaveValue(name);
        await host.getByLabel('Name').fill('From the host');
        await expect(typist.getByLabel('Name')).toHaveValue('From the host');
      });
    }

    test('logger and devtools plugins see a forwarded action on both ends', async ({ context }) => {
      const { host, child } = await pair(context, { plugins: [...inOrder('logger'), 'devtools'] });
      await dispatch(child, add(2));
      for (const page of [host, child]) {
        const [logged, sent] = await page.evaluate(() => [app.logged, app.devtools.sent]);
        expect(logged.filter((title: string) => title.includes(add().type))).toHaveLength(1);
        expect(sent).toEqual([[add().type, 2]]);
      }
    });
  });
}

test('devtools-plugin: time travel on the host moves every window, and in a child none', async ({
  context,
}) => {
  const { host, child } = await pair(context, { plugins: ['message', 'devtools'] });
  const jump = (page: Page, count: number) =>
    page.evaluate((count) => {
      const state = JSON.stringify({ ...app.store.snapshot(), count });
      app.devtools.tell({ type: 'DISPATCH', payload: { type: 'JUMP_TO_STATE' }, state });
    }, count);
  await jump(host, 5);
  await shows(child, { count: 5 });
  await jump(child, 9);
  for (const page of [host, child]) await shows(page, { count: 5 });
});

test('emitter: a receiver with a type works, and one without says what to do', async ({
  context,
}) => {
  const { host, child } = await pair(context, { plugins: ['message', 'emitter'] });
  expect(await child.evaluate(() => app.vote('named'))).toBe('done');
  expect(await child.evaluate(() => app.vote('unnamed'))).toContain('Give its @Receiver a "type"');
  expect(await host.evaluate(() => app.vote('unnamed'))).toBe('done');
  await shows(child, { votes: 4 });
});

test.describe('@angular-ru/ngxs', () => {
  const plugins = ['message', 'data'];
  const total = (page: Page) => expect.poll(() => page.evaluate(() => app.cart().total));

  test('computed values follow the host, and a data action in a child says what to do', async ({
    context,
  }) => {
    const { host, child } = await pair(context, { plugins });
    await total(child).toBe(0);
    await host.evaluate(() => app.cart().add(3));
    await total(child).toBe(3);
    await child.evaluate(() => app.cart().add(100));
    await shows(child, { unhandled: [expect.stringContaining('Call it from an @Action handler')] });
    await dispatch(child, { type: '[Cart] Add', price: 4 });
    for (const page of [host, child]) await total(page).toBe(7);
  });

  test('data actions of a local state work in a child', async ({ context }) => {
    const { host, child } = await pair(context, { plugins, localStates: ['cart'] });
    await child.evaluate(() => app.cart().add(3));
    await total(child).toBe(3);
    await total(host).toBe(0);
  });
});
