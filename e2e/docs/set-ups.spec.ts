import { expect } from '@playwright/test';
import { buy, newPopup, orders, stateOf, test, useAddresses } from './support';

const startStore = async () => docs.start([(await sample()).store]);

for (const tag of ['@README.ngxs-message-plugin', '@README.share-states-among-tabs']) {
  test(`one line syncs two tabs (${tag.slice(1)})`, { tag }, async ({ tab }) => {
    const tabs = [await tab(startStore), await tab(startStore)];
    await Promise.all(tabs.map(buy));
    for (const page of tabs) await stateOf(page).toMatchObject(orders(2));
  });
}

test(
  'the counter counts each click, and outlives its first tab',
  { tag: ['@app.config', '@counter'] },
  async ({ tab }) => {
    const start = async () =>
      docs.start((await sample()).appConfig.providers, (await docs.SAMPLES['@counter']()).Counter);
    const tabs = [await tab(start), await tab(start)];
    const buttons = tabs.map((page) => page.getByRole('button'));
    await Promise.all(buttons.map((button) => button.click({ clickCount: 5 })));
    for (const button of buttons) await expect(button).toHaveText('Clicked 10 times');
    await tabs[0].close();
    await expect((await tab(start)).getByRole('button')).toHaveText('Clicked 10 times');
  },
);

test(
  'listed states are shared, and a listed action runs in the host',
  { tag: '@modes.mix-the-modes' },
  async ({ tab }) => {
    const [host, child] = [await tab(startStore), await tab(startStore)];
    const onTheNextLine = await child.evaluate(() => {
      const actions = [new docs.Refresh(), new docs.Login('trader'), new docs.PlaceOrder('ACME')];
      actions.forEach(docs.dispatch);
      return docs.state();
    });
    const session = { user: 'trader' };
    expect(onTheNextLine).toMatchObject({ session, market: { refreshes: 1 }, orders: [] });
    await stateOf(host).toMatchObject({ session, market: { refreshes: 0 }, ...orders(1) });
  },
);

test('value types keep their methods', { tag: '@sharing.class-instances' }, async ({ tab }) => {
  const start = async () => docs.start(docs.store((await sample()).plugin));
  await tab(start);
  const child = await tab(start);
  const answers = await child.evaluate(async () => {
    await docs.dispatch(new docs.Login({ since: docs.dayjs('2020-06-01'), at: new URL(origin) }));
    const { since, at } = docs.state().session.user;
    return [since.year(), at.hostname];
  });
  expect(answers).toEqual([2020, '127.0.0.1']);
});

test('the host loads a lazy feature', { tag: '@modes.lazy-features' }, async ({ tab }) => {
  const host = await tab(async () => docs.start(docs.store((await sample()).plugin)));
  const child = await tab(async () =>
    docs.start(docs.store((await sample()).plugin, docs.reportProviders)),
  );
  await child.evaluate(() => docs.dispatch(new docs.RunReport()));
  await stateOf(host).toMatchObject({ reports: 1 });
});

test(
  'a child with less of the state leaves the storage plugin’s data alone',
  { tag: '@other-plugins.storage' },
  async ({ tab }) => {
    const start = async () => {
      const sync = docs.withNgxsMessagePlugin(!window.opener, {
        filter: (state: any) => ({ ...state, session: { user: state.session.user } }),
      });
      const storage = docs.withNgxsStoragePlugin({ keys: '*' });
      await docs.start(docs.store(sync, storage, (await sample()).hostOnlyStorage));
    };
    const popup = await newPopup(await tab(start));
    await popup.evaluate(start);
    const stored = () => popup.evaluate(() => JSON.parse(localStorage['@@STATE'] ?? '{}').session);
    await popup.evaluate(() => docs.dispatch(new docs.Login('trader')));
    await expect.poll(stored).toEqual({ user: 'trader', token: 'secret' });
  },
);

test(
  'a partner sees the market, and may only place orders',
  { tag: '@security.views-and-actions' },
  async ({ tab, context, site }) => {
    const partner = site.url.replace('127.0.0.1', 'localhost');
    await useAddresses(context, {
      'https://partner.example': partner,
      'https://desk.example': site.url,
    });
    const host = await tab(async () => docs.start(docs.store((await sample()).host)));
    const child = await newPopup(host, partner);
    await child.evaluate(async () => docs.start(docs.store((await sample()).partner)));
    await host.evaluate(() => docs.dispatch(new docs.Refresh()));
    await buy(child);
    await stateOf(host).toMatchObject(orders(1));
    await stateOf(child).toMatchObject({ market: { refreshes: 1 }, orders: [] });
    const refused = child.evaluate(() =>
      docs.dispatch(new docs.Logout()).catch((e: any) => e.code),
    );
    expect(await refused).toBe('forbidden');
  },
);

test(
  'tabs share a list, and keep their own record',
  { tag: '@sharing.local-fields' },
  async ({ tab }) => {
    const tabs = [await tab(startStore), await tab(startStore)];
    for (const [id, page] of tabs.entries()) {
      await page.evaluate((id) => docs.dispatch(new docs.OpenCourse(id)), id);
    }
    for (const [id, page] of tabs.entries()) {
      await stateOf(page).toMatchObject({ courses: { list: [{}, {}], current: { id } } });
    }
  },
);

test(
  'tabs share a list, and each keeps its open record',
  { tag: '@existing-app.2-tell-shared-state-from-page-state' },
  async ({ tab }) => {
    const start = async () => docs.start([(await sample()).store]);
    const [first, second] = [await tab(start), await tab(start)];
    await second.evaluate(() => docs.dispatch([new docs.OpenCourse(7), new docs.Refresh()]));
    await stateOf(first).toMatchObject({
      courses: { list: [{ id: 7 }], current: null },
      market: { refreshes: 0 },
    });
  },
);
