import {
  type BrowserContext,
  expect,
  type Locator,
  type Page,
  type Route,
  test,
} from '@playwright/test';
import { storedIn } from './support/windows';

const SHOP = `${process.env['DEMO_URL']}/?shop`;

async function open(context: BrowserContext, url = SHOP) {
  const page = await context.newPage();
  const problems: string[] = [];
  page.on('pageerror', ({ message }) => problems.push(message));
  page.on(
    'console',
    (line) => /ngxs-message|ERROR/.test(line.text()) && problems.push(line.text()),
  );
  await page.goto(url);
  await page.getByRole('heading').first().waitFor();
  return Object.assign(page, { problems });
}

async function logIn(page: Page, name = 'Guest', password = 'open') {
  await page.bringToFront();
  await page.getByLabel('Name').fill(name);
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Log in' }).click();
}

const toastsOf = (page: Page) => page.getByRole('status').locator('p');
const cartOf = (page: Page) => page.getByRole('region', { name: 'Cart' });
const linesOf = (page: Page) => cartOf(page).getByRole('listitem').locator('span');
const ordersOf = (page: Page) => page.getByRole('listitem').filter({ hasText: 'Order ' });
const productsOf = (page: Page) =>
  page.getByRole('region', { name: 'Catalog' }).getByRole('listitem');
const button = (page: Page, name: string) => page.getByRole('button', { name });
const headingOf = (page: Page) => page.getByRole('heading', { level: 1 });

/** A tab in the background draws one frame a second, and a click waits for two frames. */
async function click(target: Locator) {
  await target.page().bringToFront();
  await target.click();
}

const add = (page: Page, name: string) => click(page.getByLabel(`Add ${name}`));
const visit = (page: Page, name: string) => click(page.getByRole('link', { name }));

/** The wait is shorter than the shop's own timeout, which would end the request too. */
const cancellation = (page: Page) => page.waitForEvent('requestfailed', { timeout: 8000 });

async function openWithCart(context: BrowserContext, ...products: string[]) {
  const page = await open(context);
  await logIn(page);
  await expect(headingOf(page)).toHaveText('Catalog');
  for (const name of products) await add(page, name);
  return page;
}

async function orderTheCart(page: Page) {
  await visit(page, 'Orders');
  await button(page, 'Order the cart').click();
}

/** Holds back the page's requests to that address until `release` is called. */
async function hold(page: Page, url: string) {
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const held = { count: 0, release };
  await page.route(url, async (route) => {
    held.count++;
    await released;
    await route.continue();
  });
  return held;
}

/** Leaves a `confirm()` open in the host, so that no child hears of another's writes. */
async function block(host: Page) {
  const asked = host.waitForEvent('dialog');
  const hanging = host.evaluate(() => confirm());
  const dialog = await asked;
  return async () => {
    await dialog.dismiss();
    await hanging;
  };
}

const failOnce = (page: Page, url: string) =>
  page.route(url, (route) => route.fulfill({ status: 500 }), { times: 1 });

/** Leaves an order, a line, a note and a favourite. */
async function leaveTraces(page: Page) {
  await add(page, 'Fig jam');
  await orderTheCart(page);
  await expect(ordersOf(page)).toHaveCount(1);
  await visit(page, 'Catalog');
  await visit(page, 'Green tea');
  await button(page, 'Mark as favourite').click();
  await button(page, 'Add to cart').click();
  await visit(page, 'Catalog');
  await page.getByLabel('Note').fill('Ring twice');
}

async function expectNoTraces(page: Page, user: string) {
  await expect(page.getByRole('navigation')).toContainText(user);
  await expect(productsOf(page)).toHaveCount(4);
  await expect(linesOf(page)).toHaveCount(0);
  await expect(page.getByLabel('Note')).toHaveValue('');
  await expect(page.getByLabel('Favourite')).toHaveCount(0);
  expect((await toastsOf(page).allInnerTexts()).join()).not.toMatch(/Guest|cart|order/);
  await visit(page, 'Orders');
  await expect(page.getByText('Your cart is empty.')).toBeVisible();
  await expect(ordersOf(page)).toHaveCount(0);
}

const PLACES: Record<string, (context: BrowserContext) => ReturnType<typeof open>> = {
  'with no plugin': (context) => open(context, `${SHOP}&plain`),
  'in the host tab': async (context) => [await open(context), await open(context)][0],
  'in a second tab': async (context) => [await open(context), await open(context)][1],
};

for (const [place, arrive] of Object.entries(PLACES)) {
  test(`the shop works ${place}`, async ({ context }) => {
    const page = await arrive(context);
    await logIn(page, 'Guest', 'guess');
    await expect(page.getByRole('alert')).toHaveText('That password is wrong.');
    await logIn(page);
    await expect(toastsOf(page)).toHaveText(['Welcome, Guest.', 'Delivery is free today.']);

    for (const name of ['Fig jam', 'Green tea', 'Fig jam']) await add(page, name);
    await expect(toastsOf(page).last()).toHaveText('Items in your cart: 3.');
    await expect(linesOf(page)).toHaveText(['Fig jam × 2', 'Green tea × 1']);
    await page.getByLabel('Note').pressSequentially('the quick brown fox');
    await expect(page.getByLabel('Note')).toHaveValue('the quick brown fox');

    await page.getByRole('link', { name: 'Orders' }).click();
    await page.getByRole('button', { name: 'Order the cart' }).click();
    await expect(page.getByRole('listitem')).toHaveText([/\$16\.30/]);
    await expect(page.getByText('Your cart is empty.')).toBeVisible();
    await expect(button(page, 'Order the cart')).toBeDisabled();

    await page.getByRole('button', { name: 'Log out' }).click();
    await logIn(page);
    await add(page, 'Rye bread');
    await expect(linesOf(page)).toHaveText(['Rye bread × 1']);
    await page.getByRole('link', { name: 'Orders' }).click();
    await expect(headingOf(page)).toHaveText('Orders');
    await expect(page.getByRole('listitem')).toHaveCount(0);
    expect(page.problems).toEqual([]);
  });
}

test('its tabs share the session, the cart and the orders, and keep their own toasts and pages', async ({
  context,
}) => {
  const [host, second] = [await open(context), await open(context)];
  await logIn(second);
  await add(second, 'Fig jam');
  await expect(host.getByRole('navigation')).toContainText('Guest');
  await expect(headingOf(host)).toHaveText('Catalog');
  await expect(toastsOf(host)).toHaveCount(0);

  const third = await open(context);
  await expect(linesOf(third)).toHaveText(['Fig jam × 1']);
  await expect(productsOf(third)).toHaveCount(4);
  await second.getByRole('link', { name: 'Orders' }).click();
  await second.getByRole('button', { name: 'Order the cart' }).click();
  await expect(linesOf(third)).toHaveCount(0);
  for (const tab of [third, host]) {
    await tab.getByRole('link', { name: 'Orders' }).click();
    await expect(tab.getByRole('listitem')).toHaveText([/\$5\.90/]);
  }

  await third.getByRole('button', { name: 'Log out' }).click();
  for (const tab of [host, second, third]) await expect(headingOf(tab)).toHaveText('Log in');
  expect([host, second, third].flatMap(({ problems }) => problems)).toEqual([]);
});

test('a confirm() that is left open in the host blocks no other tab', async ({ context }) => {
  const host = await open(context);
  await logIn(host);
  await expect(headingOf(host)).toHaveText('Catalog');
  const second = await open(context);
  const unblock = await block(host);
  for (const name of ['Fig jam', 'Green tea']) await add(second, name);
  await expect(linesOf(second)).toHaveCount(2);
  await second.close({ runBeforeUnload: true });
  await expect.poll(() => second.isClosed()).toBe(true);
  await unblock();
  await expect(linesOf(host)).toHaveText(['Fig jam × 1', 'Green tea × 1']);
});

test('two tabs on different product pages share their favourites, and keep their own product', async ({
  context,
}, testInfo) => {
  const first = await open(context);
  await logIn(first);
  await first.getByRole('link', { name: 'Green tea' }).click();
  await expect(headingOf(first)).toHaveText('Green tea');
  const second = await open(context, `${SHOP}#/products/fig`);
  await expect(headingOf(second)).toHaveText('Fig jam');

  await first.getByRole('button', { name: 'Mark as favourite' }).click();
  await first.getByRole('button', { name: 'Add to cart' }).click();
  await expect(second.getByText('Favourites in all tabs: 1')).toBeVisible();
  await expect(second.getByRole('button', { name: 'Mark as favourite' })).toBeVisible();
  await expect(headingOf(first)).toHaveText('Green tea');
  for (const [name, tab] of Object.entries({ first, second })) {
    await tab.screenshot({ path: testInfo.outputPath(`${name}.png`) });
  }

  // The host is closed in the middle of a request.
  await first.route('**/api/products/rye', () => undefined);
  await first.goto(`${SHOP}#/products/rye`);
  await expect(headingOf(first)).toHaveText('Loading…');
  await first.close();
  await expect(headingOf(second)).toHaveText('Fig jam');
  await second.getByRole('link', { name: 'Catalog' }).click();
  await expect(linesOf(second)).toHaveText(['Green tea × 1']);
  const favourite = second.getByRole('listitem').filter({ has: second.getByLabel('Favourite') });
  await expect(favourite).toHaveText([/Green tea/]);
  expect([first, second].flatMap(({ problems }) => problems)).toEqual([]);
});

test('the session, the cart and the orders outlive every tab, and so does a logout', async ({
  context,
}) => {
  const [host, second] = [await openWithCart(context), await open(context)];
  await leaveTraces(second);
  await expect(host.getByLabel('Note')).toHaveValue('Ring twice');
  for (const tab of [second, host]) await tab.close();

  const next = await open(context);
  await expect(next.getByRole('navigation')).toContainText('Guest');
  await expect(linesOf(next)).toHaveText(['Green tea × 1']);
  await expect(next.getByLabel('Note')).toHaveValue('Ring twice');
  await visit(next, 'Orders');
  await expect(ordersOf(next)).toHaveText([/\$5\.90/]);
  await next.close();

  // This tab never loads the orders' state.
  const leaving = await open(context);
  await click(button(leaving, 'Log out'));
  await leaving.close();
  const last = await open(context);
  await logIn(last, 'Visitor');
  await expectNoTraces(last, 'Visitor');
});

test('a login takes every tab off its form, and the form cannot be opened again', async ({
  context,
}) => {
  const [host, second] = [await open(context), await open(context)];
  await logIn(host);
  await expect(headingOf(second)).toHaveText('Catalog');
  await expect(headingOf(await open(context, `${SHOP}#/login`))).toHaveText('Catalog');
});

for (const place of ['the host', 'a child']) {
  const openPair = async (context: BrowserContext) => {
    const tabs = [await open(context), await open(context)];
    return place === 'the host' ? tabs : tabs.reverse();
  };

  test(`a login that is in flight in ${place} ends when another tab logs in`, async ({
    context,
  }) => {
    const [slow, other] = await openPair(context);
    const login = await hold(slow, '**/api/login');
    await logIn(slow, 'Visitor');
    await expect.poll(() => login.count).toBe(1);
    const cancelled = cancellation(slow);
    await logIn(other);
    await cancelled;
    await expect(productsOf(slow)).toHaveCount(4);
    await expect(slow.getByRole('navigation')).toContainText('Guest');
  });

  test(`an order of ${place} that is in flight at a logout does not reach the next user`, async ({
    context,
  }) => {
    const [buyer, other] = await openPair(context);
    await logIn(buyer);
    const order = await hold(buyer, '**/api/orders');
    for (const leaving of [buyer, other]) {
      await add(buyer, 'Fig jam');
      const sent = buyer.waitForRequest('**/api/orders');
      await orderTheCart(buyer);
      await sent;
      const cancelled = cancellation(buyer);
      await click(button(leaving, 'Log out'));
      await cancelled;
      await logIn(leaving, 'Visitor');
      await expectNoTraces(buyer, 'Visitor');
      await visit(buyer, 'Catalog');
    }
    order.release();
    await add(buyer, 'Rye bread');
    await orderTheCart(buyer);
    await expect(ordersOf(buyer)).toHaveText([/\$3\.20/]);
  });
}

test('of two logins that cross, one stands with nothing of the other', async ({ context }) => {
  const [host, first, second] = [await open(context), await open(context), await open(context)];
  const unblock = await block(host);
  await logIn(first, 'Visitor');
  await expect(productsOf(first)).toHaveCount(4);
  await logIn(second);
  await leaveTraces(second);
  await unblock();
  for (const tab of [host, first, second]) await expectNoTraces(tab, 'Visitor');
});

test('a login before the storage has answered gets nothing of the stored user', async ({
  context,
}) => {
  const first = await openWithCart(context);
  await leaveTraces(first);
  await expect.poll(async () => (await storedIn(first, 'Shop')).cart).toContain('Ring twice');
  // This page of the same origin runs no app, and keeps the database busy.
  await first.goto(new URL('/api/nothing', SHOP).href);
  const busy = await first.evaluateHandle(async () => {
    const opening = indexedDB.open('ngxs-message-plugin:Shop');
    await new Promise((resolve) => (opening.onsuccess = resolve));
    const head = opening.result.transaction('head', 'readwrite').objectStore('head');
    const busy = { isOver: false };
    const read = () => {
      if (!busy.isOver) head.get('head').onsuccess = read;
    };
    read();
    return busy;
  });

  const next = await open(context);
  await logIn(next, 'Visitor');
  await expect(productsOf(next)).toHaveCount(4);
  await busy.evaluate((busy) => (busy.isOver = true));
  await expect.poll(async () => (await storedIn(next, 'Shop')).session).toContain('Visitor');
  await expectNoTraces(next, 'Visitor');
});

test('a double click places one order, and what any tab adds meanwhile stays', async ({
  context,
}) => {
  const [buyer, other] = [await openWithCart(context, 'Fig jam', 'Rye bread'), await open(context)];
  const order = await hold(buyer, '**/api/orders');
  await visit(buyer, 'Orders');
  await button(buyer, 'Order the cart').dblclick();
  await visit(buyer, 'Catalog');
  await add(buyer, 'Fig jam');
  for (const name of ['Fig jam', 'Green tea']) await add(other, name);
  await other.getByLabel('Note').fill('Ring twice');
  await visit(buyer, 'Orders');
  await expect(button(buyer, 'Order the cart')).toBeDisabled();
  order.release();

  await expect(ordersOf(buyer)).toHaveText([/\$9\.10/]);
  await expect(linesOf(other)).toHaveText(['Fig jam × 2', 'Green tea × 1']);
  await expect(other.getByLabel('Note')).toHaveValue('Ring twice');
  expect(order.count).toBe(1);
});

test('two tabs that order one cart at once get one order', async ({ context }) => {
  const tabs = [await openWithCart(context, 'Fig jam'), await open(context)];
  const orders = await Promise.all(tabs.map((tab) => hold(tab, '**/api/orders')));
  for (const tab of tabs) await orderTheCart(tab);
  for (const order of orders) order.release();
  for (const tab of tabs) await expect(toastsOf(tab).last()).toHaveText(/Thank you/);
  for (const tab of tabs) await expect(ordersOf(tab)).toHaveText([/\$5\.90/]);
});

test('an order and an addition that cross both stand', async ({ context }) => {
  const host = await openWithCart(context, 'Fig jam', 'Rye bread');
  const [buyer, other] = [await open(context), await open(context)];
  await expect(linesOf(other)).toHaveCount(2);
  const unblock = await block(host);
  await add(other, 'Fig jam');
  await orderTheCart(buyer);
  await expect(ordersOf(buyer)).toHaveCount(1);
  await unblock();
  await visit(buyer, 'Catalog');
  for (const tab of [host, buyer, other]) await expect(linesOf(tab)).toHaveText(['Fig jam × 1']);
});

test('the cart has a total, and a line can be removed', async ({ context }) => {
  const page = await openWithCart(context, 'Fig jam', 'Green tea', 'Fig jam');
  await expect(cartOf(page)).toContainText('Total: $16.30');
  await button(page, 'Remove Fig jam').dblclick({ delay: 50 });
  await expect(linesOf(page)).toHaveText(['Green tea × 1']);
  await expect(cartOf(page)).toContainText('Total: $4.50');
});

test('each request that fails says so, and can be tried again', async ({ context }) => {
  const page = await open(context);
  const tryAgainAfter = async (message: string) => {
    await expect(page.getByRole('alert')).toHaveText(message);
    await button(page, 'Try again').click();
  };

  await failOnce(page, '**/api/login');
  await logIn(page);
  await expect(page.getByRole('alert')).toHaveText('The server could not log you in. Try again.');
  await failOnce(page, '**/api/products');
  await button(page, 'Log in').click();
  await tryAgainAfter('The catalog could not be loaded.');

  await failOnce(page, '**/api/products/fig');
  await visit(page, 'Fig jam');
  await tryAgainAfter('The product could not be loaded.');
  await button(page, 'Add to cart').click();

  await failOnce(page, '**/*.js');
  await visit(page, 'Orders');
  await tryAgainAfter('The page could not be loaded.');

  await failOnce(page, '**/api/orders');
  await button(page, 'Order the cart').click();
  await tryAgainAfter('The server has not confirmed your order.');
  await expect(ordersOf(page)).toHaveText([/\$5\.90/]);
  await expect(page.getByRole('alert')).toHaveCount(0);
});

test('an order whose answer never comes fails in time, and its retry buys nothing twice', async ({
  context,
}) => {
  await context.clock.install();
  const page = await openWithCart(context, 'Fig jam');
  let id = '';
  const keepTheAnswer = async (route: Route) => ({ id } = await (await route.fetch()).json());
  await page.route('**/api/orders', keepTheAnswer, { times: 1 });
  await orderTheCart(page);
  await expect.poll(() => id).not.toBe('');
  await visit(page, 'Catalog');
  await context.clock.fastForward(10_000);
  await expect(toastsOf(page).last()).toHaveText('Your order has failed. Try again under Orders.');

  await visit(page, 'Orders');
  await button(page, 'Try again').click();
  await expect(ordersOf(page)).toContainText([id]);
});

test('a blank name is refused, and a name and a note stay text', async ({ context }) => {
  const page = await open(context);
  for (const blank of ['', '   ', '\u00a0\u200b']) {
    const answered = page.waitForResponse('**/api/login');
    await logIn(page, blank);
    expect((await answered).status()).toBe(422);
    await expect(page.getByRole('alert')).toHaveText('Enter your name.');
  }

  const markup = '<img src=x>';
  await logIn(page, `  ${markup} `);
  await expect(toastsOf(page).first()).toHaveText(`Welcome, ${markup}.`);
  await add(page, 'Fig jam');
  await page.getByLabel('Note').fill(markup);
  await orderTheCart(page);
  await expect(ordersOf(page)).toContainText([markup]);
  await expect(page.locator('img')).toHaveCount(0);
});

test('an unknown route and an unknown product say so', async ({ context }) => {
  const page = await open(context, `${SHOP}#/nowhere`);
  await expect(headingOf(page)).toHaveText('There is no such page.');
  await visit(page, 'Go to the shop');
  await logIn(page);
  await expect(headingOf(page)).toHaveText('Catalog');
  await page.goto(`${SHOP}#/products/caviar`);
  await expect(headingOf(page)).toHaveText('There is no such product.');
  await page.goto(`${SHOP}#/orders/7`);
  await expect(headingOf(page)).toHaveText('There is no such page.');
  expect(page.problems).toEqual([]);
});
