import { type BrowserContext, expect, type Page, test } from '@playwright/test';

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

async function logIn(page: Page, password = 'open') {
  await page.getByLabel('Name').fill('Guest');
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Log in' }).click();
}

const toastsOf = (page: Page) => page.getByRole('status').locator('p');
const linesOf = (page: Page) => page.getByRole('region', { name: 'Cart' }).getByRole('listitem');
const headingOf = (page: Page) => page.getByRole('heading', { level: 1 });
const add = (page: Page, name: string) => page.getByLabel(`Add ${name}`).click();

const PLACES: Record<string, (context: BrowserContext) => ReturnType<typeof open>> = {
  'with no plugin': (context) => open(context, `${SHOP}&plain`),
  'in the host tab': async (context) => [await open(context), await open(context)][0],
  'in a second tab': async (context) => [await open(context), await open(context)][1],
};

for (const [place, arrive] of Object.entries(PLACES)) {
  test(`the shop works ${place}`, async ({ context }) => {
    const page = await arrive(context);
    await page.bringToFront();
    await logIn(page, 'guess');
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
    await page.getByRole('button', { name: 'Order the cart' }).click();
    await expect(page.getByRole('alert')).toHaveText('Your cart is empty.');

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
  await expect(headingOf(host)).toHaveText('Log in');
  await expect(toastsOf(host)).toHaveCount(0);

  const third = await open(context);
  await expect(linesOf(third)).toHaveText(['Fig jam × 1']);
  await expect(third.getByRole('region', { name: 'Catalog' }).getByRole('listitem')).toHaveCount(4);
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
  const asked = host.waitForEvent('dialog');
  const hanging = host.evaluate(() => confirm());
  const dialog = await asked;
  for (const name of ['Fig jam', 'Green tea']) await add(second, name);
  await expect(linesOf(second)).toHaveCount(2);
  await second.close({ runBeforeUnload: true });
  await expect.poll(() => second.isClosed()).toBe(true);
  await dialog.dismiss();
  await hanging;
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
