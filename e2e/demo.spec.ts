import { expect, type Page, test } from '@playwright/test';
import { storedIn } from './support/windows';

const DEMO = process.env['DEMO_URL']!;

async function detach(desk: Page, name: string) {
  const opened = desk.waitForEvent('popup');
  await desk.getByRole('region', { name }).getByRole('button', { name: 'Detach' }).click();
  const popup = await opened;
  await expect(popup.getByRole('status').last()).toHaveText('child · synced');
  return popup;
}

const fillsOf = (desk: Page) =>
  desk.frameLocator('iframe[title=Account]').getByLabel('Fills').getByRole('listitem');

/** A double click must place one order. */
async function buy(desk: Page, quantity: number) {
  await desk.getByLabel('Quantity').fill(String(quantity));
  await desk.getByRole('button', { name: 'Buy' }).dblclick();
  await expect(fillsOf(desk).first()).toContainText(`buy ${quantity} `);
}

test.beforeEach(({ page }) => page.goto(DEMO));

test('the counter is the same on the desk and in the iframe', async ({ page }) => {
  const frame = page.frameLocator('iframe[title=Account]');
  await frame.getByLabel('Increment').dblclick();
  await expect(page.getByLabel('Count', { exact: true })).toHaveText('2');
  await page.getByLabel('Decrement').click();
  await expect(frame.getByLabel('Count')).toHaveText('1');
});

test('the chart detaches, follows the desk, and docks when its window closes', async ({ page }) => {
  const popup = await detach(page, 'Price chart');
  await expect(page.locator('app-price-chart')).toHaveCount(0);
  await expect(popup.getByText(/patch \d+ B/)).toBeVisible();

  const row = page.locator('button.row').nth(3);
  await row.click();
  await page.getByRole('button', { name: 'Pause' }).click();
  await expect(page.getByRole('button', { name: 'Resume' })).toBeVisible();
  await expect(popup.locator('strong')).toHaveText(await row.locator('strong').innerText());
  await expect(popup.getByLabel('Price', { exact: true })).toHaveText(
    await row.locator('span').nth(1).innerText(),
  );

  await popup.close();
  await expect(page.locator('app-price-chart')).toBeVisible();
});

test('a detached ticket places orders, and shows why one is rejected', async ({ page }) => {
  const popup = await detach(page, 'Order ticket');
  await popup.getByRole('button', { name: 'Buy' }).click();
  await expect(popup.getByText('Filled at')).toBeVisible();
  await expect(page.frameLocator('iframe[title=Account]').getByLabel('Fills')).toContainText(
    'buy 100',
  );

  await popup.getByLabel('Quantity').fill('101');
  await popup.getByRole('button', { name: 'Sell' }).click();
  await expect(popup.getByRole('alert')).toContainText('Rejected: you hold 100');
});

test('tabs show which of them hosts, and prices go on after a takeover', async ({
  page,
  context,
}) => {
  await page.getByRole('link', { name: 'Tabs' }).click();
  await expect(page.getByText('This tab is the host')).toBeVisible();
  await page.getByLabel('Increment').click();
  const opened = context.waitForEvent('page');
  await page.getByRole('link', { name: 'Open another tab' }).click();
  const second = await opened;
  await expect(second.getByText('Another tab is the host')).toBeVisible();
  await expect(second.getByLabel('Count', { exact: true })).toHaveText('1');

  await page.close();
  await expect(second.getByText('This tab is the host')).toBeVisible();
  await expect(second.getByLabel('Count', { exact: true })).toHaveText('1');
  const price = second.getByLabel('Price', { exact: true });
  await expect(price).not.toHaveText(await price.innerText());
  await (await detach(second, 'Price chart')).close();
  await expect(price).toBeVisible();
});

test('another browser joins the desk by its link', async ({ page, browser }) => {
  await page.getByRole('link', { name: 'Browsers' }).click();
  const link = await page
    .getByRole('link', { name: 'Join from another browser' })
    .getAttribute('href');
  const guest = await browser.newPage();
  await guest.goto(link!);
  await guest.getByRole('button', { name: 'Buy' }).click();
  await expect(page.frameLocator('iframe[title=Account]').getByLabel('Fills')).toContainText(
    'buy 100',
  );
  await guest.close();
});

test('the widget needs no Angular, and the inspector shows its note as text', async ({ page }) => {
  const text = '<img src=x onerror="document.title=1">';
  const widget = page.frameLocator('iframe[title=Widget]');
  await expect(widget.getByLabel('Quote')).toHaveText(/\w+ [\d.]+/);
  await page.getByRole('button', { name: 'Inspect' }).click();
  const inspector = page.getByRole('region', { name: 'Inspector' });
  const detail = inspector.getByLabel('Message', { exact: true });
  await expect(detail.locator('.jsondiffpatch-modified').first()).toBeVisible();

  await page.getByRole('button', { name: 'Pause' }).click();
  await widget.getByLabel('Note', { exact: true }).fill(text);
  await widget.getByRole('button', { name: 'Pin' }).click();
  await expect(widget.getByLabel('Pinned note')).toHaveText(text);
  await expect(detail).toContainText('<img src=x');
  await inspector.getByRole('button', { name: /received\s*actions/ }).click();
  await expect(detail).toContainText('[Note] Pin');
  await expect(page.locator('img')).toHaveCount(0);

  const scripts = await widget
    .locator('body')
    .evaluate(() =>
      Promise.all(
        performance
          .getEntriesByType('resource')
          .map(async ({ name }) => (await fetch(name)).text()),
      ),
    );
  expect(scripts.join()).toContain('[Note] Pin');
  expect(scripts.join()).not.toContain('ɵfac');
  expect(scripts.join()).not.toContain('\\u0275fac');
});

test('a worker runs the prices for every tab, and its state outlives them all', async ({
  page,
  context,
}) => {
  await page.getByRole('link', { name: 'Worker' }).click();
  await expect(page.getByText('A SharedWorker hosts')).toBeVisible();
  await page.getByLabel('Increment').click();
  await expect(page.getByLabel('Count', { exact: true })).toHaveText('1');
  const opened = context.waitForEvent('page');
  await page.getByRole('link', { name: 'Open another tab' }).click();
  const second = await opened;
  await page.close();
  await expect(second.getByRole('status').last()).toHaveText('child · synced');
  await expect(second.getByText(/patch \d+ B/)).toBeVisible();
  await expect(second.frameLocator('iframe[title=Account]').getByLabel('Count')).toHaveText('1');

  await expect
    .poll(() => storedIn(second, 'Desk'))
    .toMatchObject({ counter: expect.stringContaining('1') });
  const address = second.url();
  await second.close();
  const next = await context.newPage();
  await next.goto(address);
  await expect(next.getByLabel('Count', { exact: true })).toHaveText('1');
});

for (const mode of ['Popups', 'Tabs', 'Worker', 'Browsers']) {
  test(`the orders survive a reload in the mode ${mode}`, async ({ page }) => {
    await page.getByRole('link', { name: mode }).click();
    await expect(page.getByRole('link', { name: mode })).toHaveAttribute('aria-current', 'page');
    await buy(page, 7);
    await buy(page, 8);
    await page.reload();
    await expect(fillsOf(page)).toHaveText([/buy 8 /, /buy 7 /]);
    await expect(page.getByText('you hold 15')).toBeVisible();
  });
}

test('a second host of a room is told so, and trades on the account of the first', async ({
  page,
  browser,
}) => {
  await page.goto(`${DEMO}/?room=${crypto.randomUUID()}`);
  await buy(page, 7);
  const second = await browser.newPage();
  await second.goto(page.url());
  await expect(second.getByRole('alert')).toHaveText(/This room has a host already/);
  await buy(second, 8);
  await expect(fillsOf(page)).toHaveText([/buy 8 /, /buy 7 /]);

  await page.goto('about:blank');
  await expect(second.getByRole('alert')).toHaveText("This room's host is out of reach.");
  await second.getByRole('link', { name: 'Host this room' }).click();
  await buy(second, 9);
  await expect(second.getByRole('status').last()).toHaveText('host · synced');
  await second.close();
});

test('a host takes no order before the relay has given it the room', async ({ page }) => {
  await page.routeWebSocket('**/relay', () => undefined);
  await page.goto(`${DEMO}/?room=${crypto.randomUUID()}`);
  await expect(page.getByText('Waiting for the account to connect.')).toBeVisible();
  await expect(page.getByRole('button', { name: 'Buy' })).toBeDisabled();
});
