import { expect } from '@playwright/test';
import { buy, newPopup, orders, popupOf, stateOf, test } from './support';

test('a panel detaches, and docks again', { tag: '@recipes.detach-a-panel' }, async ({ tab }) => {
  const start = () => sample().then(({ providers, Dock }) => docs.start(providers, Dock));
  const host = await tab(start);
  const detach = host.getByRole('button', { name: 'Detach' });
  const popup = await popupOf(host, () => detach.click());
  await popup.evaluate(start);
  await expect(detach).toBeHidden();
  await popup.evaluate(() => docs.dispatch(new docs.Refresh()));
  await stateOf(host).toEqual({ market: { refreshes: 1 } });

  await host.reload();
  await host.evaluate(start);
  await expect(detach).toBeHidden();
  await popup.close();
  await expect(detach).toBeVisible();
});

test(
  'a dialog closes on success, and otherwise says why not',
  { tag: '@recipes.close-a-dialog-only-when-the-hosts-action-succeeds' },
  async ({ tab }) => {
    const host = await tab(() => docs.start(docs.store(docs.withNgxsHost())));
    const popup = await newPopup(host);
    await popup.evaluate(async () => {
      const sync = docs.withNgxsChild({ dispatchTimeout: 2000 });
      await docs.start(docs.store(sync), (await sample()).OrderDialog);
      docs.component.closed.subscribe(() => (document.title += ' closed'));
    });
    await popup.getByRole('button').click();
    await expect(popup).toHaveTitle('A sample closed');
    await stateOf(host).toMatchObject(orders(1));

    await Promise.all([buy(host), buy(host)]);
    await popup.getByRole('button').click();
    await expect(popup.getByRole('alert')).toHaveText('Three orders are the limit.');

    // The host goes before it has read the action.
    await host.evaluate(() => (MessagePort.prototype.postMessage = () => undefined));
    await popup.getByRole('button').click();
    await host.close();
    await expect(popup.getByRole('alert')).toHaveText('Check your orders before you try again.');
    await expect(popup).toHaveTitle('A sample closed');
  },
);

test('no child sees the token', { tag: '@recipes.keep-the-token-on-the-host' }, async ({ tab }) => {
  const start = async () => docs.start([(await sample()).store]);
  const host = await tab(start);
  const popup = await newPopup(host);
  await popup.evaluate(start);
  await popup.evaluate(() => docs.dispatch(new docs.Login('trader')));
  await stateOf(host).toEqual({ session: { user: 'trader', token: 'secret' } });
  await stateOf(popup).toEqual({ session: { user: 'trader' } });
});

test(
  'a logout moves every tab, also when its own tab closes as the host',
  { tag: '@logging-out.tell-the-plugin-who-is-logged-in' },
  async ({ tab }) => {
    const start = async () =>
      docs.start([docs.provideRouter([{ path: '**', children: [] }]), (await sample()).providers]);
    const [host, ...others] = [await tab(start), await tab(start), await tab(start)];
    await host.evaluate(() => docs.dispatch(new docs.Login('trader')));
    for (const page of others) {
      await stateOf(page).toMatchObject({ session: { user: 'trader' } });
      await expect(page).not.toHaveURL(/\/login$/);
    }

    await host.evaluate(() => docs.dispatch(new docs.Logout()));
    await host.close();
    for (const page of others) await expect(page).toHaveURL(/\/login$/);
  },
);

test(
  'one tab listens to the feed, and then the next',
  { tag: '@recipes.work-that-runs-in-one-tab' },
  async ({ tab, site }) => {
    const listeners = new Set<NodeJS.WritableStream>();
    site.routes.set('/feed', (_, response) => {
      listeners.add(response.writeHead(200, { 'content-type': 'text/event-stream' }));
      response.on('close', () => listeners.delete(response));
    });
    const start = async () => {
      const sync = docs.withNgxsMessagePlugin('auto', {}, docs.withLocalWrites());
      await docs.start(docs.store(sync, (await sample()).feed));
    };
    const [first, second] = [await tab(start), await tab(start)];
    await expect.poll(() => listeners.size).toBe(1);
    const [before] = listeners;
    before.write('data: news\n\n');
    await stateOf(second).toMatchObject({ market: { refreshes: 2 } });

    await first.close();
    await stateOf(second).toMatchObject({ market: { refreshes: 3 } });
    await expect.poll(() => [...listeners].map((one) => one === before)).toEqual([false]);
  },
);

test(
  'tabs of two versions both offer a reload',
  { tag: '@recipes.offer-a-reload-after-a-deploy' },
  async ({ tab }) => {
    const start = async (appVersion: string) => {
      const sync = docs.withNgxsMessagePlugin('auto', { appVersion });
      await docs.start(docs.store(sync), (await sample()).UpdateNotice);
    };
    const old = await tab(start, '1');
    await expect(old.getByRole('status')).toBeHidden();
    for (const page of [await tab(start, '2'), old]) {
      await expect(page.getByRole('status')).toContainText('Reload the older one');
    }
  },
);

test(
  'a child starts with the state in place',
  { tag: '@recipes.show-a-child-only-once-it-has-the-state' },
  async ({ tab }) => {
    const host = await tab(() => docs.start(docs.store(docs.withNgxsHost())));
    await buy(host);
    const popup = await newPopup(host);
    const first = await popup.evaluate(async () => {
      await docs.start(docs.store(docs.withNgxsChild(), (await sample()).waiting));
      return docs.state();
    });
    expect(first).toMatchObject(orders(1));
  },
);

test(
  'tabs that take turns lose no step',
  { tag: '@recipes.take-turns-with-a-web-lock' },
  async ({ tab }) => {
    const start = async () => {
      const { OneTabAtATime } = await sample();
      await docs.start(docs.store(docs.withNgxsTabs(['market'])));
      docs.turns = docs.injector.get(OneTabAtATime);
    };
    const tabs = [await tab(start), await tab(start), await tab(start)];
    const refreshTenTimes = () =>
      Promise.all(Array.from({ length: 10 }, () => docs.turns.dispatch(new docs.Refresh())));
    await Promise.all(tabs.map((page) => page.evaluate(refreshTenTimes)));
    for (const page of tabs) await stateOf(page).toMatchObject({ market: { refreshes: 30 } });
  },
);

test(
  'a meta-reducer logs every tab out',
  { tag: '@logging-out.log-out-with-a-meta-reducer' },
  async ({ tab }) => {
    const start = async () => docs.start([(await sample()).store]);
    const [first, second] = [await tab(start), await tab(start)];
    await first.evaluate(() => docs.dispatch(new docs.Login('trader')));
    await buy(first);
    await stateOf(second).toMatchObject(orders(1));
    await second.evaluate(() => docs.dispatch(new docs.Logout()));
    await stateOf(first).toEqual({ session: { user: null }, orders: [] });
  },
);
