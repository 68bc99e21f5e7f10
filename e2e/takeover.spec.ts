import { expect, type Page, test } from '@playwright/test';
import {
  add,
  booted,
  dispatch,
  openTab,
  openTabs,
  OWN,
  shows,
  urlOf,
  view,
  WAIT,
} from './support/windows';

const ENDINGS: Record<string, (page: Page) => Promise<unknown>> = {
  closes: (page) => page.close(),
  'navigates away': (page) => page.goto('about:blank'),
  crashes: async (page) => {
    const session = await page.context().newCDPSession(page);
    // A page that has crashed never answers.
    session.send('Page.crash').catch(() => undefined);
    return page.waitForEvent('crash');
  },
};

test('tabs that open together elect one host', async ({ context }) => {
  const tabs = await Promise.all([1, 2, 3, 4].map(() => openTab(context, { role: 'auto' })));
  await Promise.all(tabs.map((tab) => dispatch(tab, add())));
  for (const tab of tabs) await shows(tab, { count: 4, errors: [] });
  const views = await Promise.all(tabs.map(view));
  expect(views.map(({ role, handled }) => `${role} ran ${handled}`).sort()).toEqual([
    ...Array(3).fill('child ran 0'),
    'host ran 4',
  ]);
});

for (const [name, end] of Object.entries(ENDINGS)) {
  test(`the next tab takes over when the host ${name}`, async ({ context }) => {
    const [first, second, third] = await openTabs(context, 3);
    await dispatch(third, add(2));
    const waiting = dispatch(third, WAIT);
    await shows(first, { handled: 2 });
    await end(first);

    expect(await waiting).toMatchObject({ code: 'host-lost', mayHaveRun: true });
    expect(await dispatch(third, add(3))).toBe('done');
    await shows(second, { role: 'host', count: 5, handled: 1, peers: [OWN], errors: [] });
    await shows(third, { role: 'child', count: 5, status: 'synced', errors: [] });
  });
}

test('a host that leaves sends what its debounce still held', async ({ context }) => {
  const [first, second] = await openTabs(context, 2, { debounce: 60_000 });
  await dispatch(second, add(1));
  await dispatch(first, add(2));
  await first.close({ runBeforeUnload: true });
  await shows(second, { role: 'host', count: 3 });
});

test('a successor that is behind gets what another tab saw confirmed', async ({ context }) => {
  const first = (await openTabs(context, 1))[0];
  const second = await context.newPage();
  await second.addInitScript(() => {
    const { set } = Object.getOwnPropertyDescriptor(BroadcastChannel.prototype, 'onmessage')!;
    Object.defineProperty(BroadcastChannel.prototype, 'onmessage', {
      set(listener) {
        set!.call(
          this,
          (event: any) => event.data.from === (window as any).deafTo || listener(event),
        );
      },
    });
  });
  await second.goto(urlOf({ role: 'auto' }));
  await shows(await booted(second), { status: 'synced' });
  const [third] = await openTabs(context, 1);

  await second.evaluate(() => Object.assign(window, { deafTo: app.connection.peers()[0].id }));
  await dispatch(third, add(7));
  expect(await view(second)).toMatchObject({ count: 0 });
  await ENDINGS['crashes'](first);
  await shows(second, { role: 'host', count: 7 });
});

test('a busy host is not deposed', async ({ context }) => {
  const [host, child] = await openTabs(context, 2);
  // A synchronous request blocks the page until the test lets it go.
  const blocked = new Promise<any>((resolve) => void host.route('**/block', resolve));
  const busy = host.evaluate(() => {
    const request = new XMLHttpRequest();
    request.open('GET', '/block', false);
    request.send();
  });
  const request = await blocked;
  const dispatched = dispatch(child, add());
  await shows(child, { status: 'disconnected', role: 'child' });
  await request.fulfill({ body: '' });
  await busy;
  expect(await dispatched).toBe('done');
  await shows(host, { role: 'host', count: 1, handled: 1 });
});

test('a tab on plain HTTP has no Web Locks, so it works alone and says why', async ({
  context,
}) => {
  await context.route('http://insecure.test/**', async (route) =>
    route.fulfill({
      response: await route.fetch({
        url: route.request().url().replace('http://insecure.test', OWN),
      }),
    }),
  );
  const tab = await openTab(context, { role: 'auto' }, 'http://insecure.test');
  await dispatch(tab, add());
  await shows(tab, {
    role: 'host',
    count: 1,
    errors: [expect.stringMatching(/^unsupported: .*HTTPS/)],
  });
});
