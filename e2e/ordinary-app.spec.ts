import { type BrowserContext, expect, test } from '@playwright/test';
import { OWN } from './support/windows';

/** @param user whose session this tab alone has stored */
async function openShop(context: BrowserContext, user?: string) {
  const page = await context.newPage();
  if (user) await page.addInitScript((user) => sessionStorage.setItem('user', user), user);
  await page.goto(`${OWN}/shop.html`);
  await page.getByRole('heading').waitFor();
  return page;
}

test("the first guard sees a lone tab's restored session, and in a second tab the host's", async ({
  context,
}) => {
  for (const user of ['someone', undefined]) {
    await expect((await openShop(context, user)).getByRole('heading')).toHaveText('Hello, someone');
  }
});

test('the first guard of a second tab sees the session that this tab restores', async ({
  context,
}) => {
  await expect((await openShop(context)).getByRole('heading')).toHaveText('Log in');
  const second = await openShop(context, 'someone');
  await expect(second.getByRole('heading')).toHaveText('Hello, someone');
  await expect(second.locator('output')).toHaveText('user,loading,problem');
});

test('a tab starts while the host hangs, and catches up', async ({ context }) => {
  const host = await openShop(context, 'someone');
  const asked = host.waitForEvent('dialog');
  const hanging = host.evaluate(() => confirm());
  const dialog = await asked;
  const second = await openShop(context);
  await expect(second.getByRole('heading')).toHaveText('Log in');
  await dialog.dismiss();
  await hanging;
  await expect(async () => {
    await second.evaluate(() => (location.hash = '/'));
    await expect(second.getByRole('heading')).toHaveText('Hello, someone', { timeout: 200 });
  }).toPass();
});

for (const ending of ['closes', 'reloads'] as const) {
  test(`a host that ${ending} in mid-request leaves no flag behind`, async ({ context }) => {
    await context.route('**/orders', () => undefined);
    const [host, child] = [await openShop(context, 'someone'), await openShop(context)];
    await host.getByRole('button', { name: 'Load' }).click();
    await expect(child.getByRole('button').first()).toHaveText('Loading');
    await (ending === 'closes' ? host.close({ runBeforeUnload: true }) : host.reload());
    await expect(child.getByRole('button').first()).toHaveText('Load');
  });
}

test('a second tab puts an HTTP error in an action', async ({ context }) => {
  const [host, child] = [await openShop(context, 'someone'), await openShop(context)];
  for (const status of [402, 0]) {
    await context.route('**/pay', (route) => (status ? route.fulfill({ status }) : route.abort()));
    await child.getByRole('button', { name: 'Pay' }).click();
    for (const tab of [host, child])
      await expect(tab.getByRole('alert')).toHaveText(`HttpErrorResponse ${status}`);
  }
});
