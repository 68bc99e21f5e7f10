import { expect, type Page, test } from '@playwright/test';

const DEMO = process.env['DEMO_URL']!;

async function detach(desk: Page, name: string) {
  const opened = desk.waitForEvent('popup');
  await desk.getByRole('region', { name }).getByRole('button', { name: 'Detach' }).click();
  const popup = await opened;
  await expect(popup.getByRole('status').last()).toHaveText('child · synced');
  return popup;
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
