import { existsSync } from 'node:fs';
import { expect, type Page } from '@playwright/test';
import { freePort, startPostgres, startProgram } from '../scripts/processes.js';
import { test } from './support/servers';

async function add(page: Page, text: string) {
  await page.getByLabel('New item').fill(text);
  await page.getByRole('button', { name: 'Add' }).click();
}

const expectItems = (page: Page, items: string[]) =>
  expect(page.getByRole('listitem')).toHaveText(items.map((item) => `${item}Remove`));

for (const storage of ['files', 'PostgreSQL']) {
  test(`the example shares a list between two browser profiles, and keeps it in ${storage}`, async ({
    playwright,
    launchOptions,
    run,
  }, info) => {
    const usesPostgres = storage === 'PostgreSQL';
    test.skip(usesPostgres && !process.env['POSTGRES_PATH'], 'There is no PostgreSQL.');
    const env = {
      PORT: String(await freePort()),
      STATE_FOLDER: info.outputPath('state'),
      ...(usesPostgres && { DATABASE_URL: (await run(startPostgres())).url }),
    };
    const server = await run(
      startProgram(process.execPath, ['dist/examples/rooms/server.js'], /^Open/, { env }),
    );

    async function openProfile(name: string) {
      const folder = info.outputPath(name);
      const context = await playwright.chromium.launchPersistentContext(folder, launchOptions);
      await run(Promise.resolve({ kill: () => context.close() }));
      const page = await context.newPage();
      await page.goto(`http://127.0.0.1:${env.PORT}`);
      return page;
    }

    const laptop = await openProfile('laptop');
    const phone = await openProfile('phone');
    await add(laptop, 'Milk');
    await expectItems(phone, ['Milk']);
    await add(phone, 'Bread');
    await add(phone, 'Crème fraîche');
    await expectItems(laptop, ['Milk', 'Bread', 'Crème fraîche']);
    await laptop.getByLabel('Remove Bread').click();
    await expectItems(phone, ['Milk', 'Crème fraîche']);
    await phone.screenshot({ path: info.outputPath('list.png') });

    // The laptop stays open through the restart, and the phone has nothing left in its memory.
    expect(await server.kill('SIGTERM')).toBe(0);
    await phone.goto('about:blank');
    await server.start();
    await phone.goto(`http://127.0.0.1:${env.PORT}`);
    await expectItems(phone, ['Milk', 'Crème fraîche']);
    await add(phone, 'Tea');
    await expectItems(laptop, ['Milk', 'Crème fraîche', 'Tea']);
    expect(existsSync(env.STATE_FOLDER)).toBe(!usesPostgres);

    await phone.goto(`http://127.0.0.1:${env.PORT}/?room=work`);
    await expect(phone.getByRole('status')).toHaveText('Room "work": synced');
    await expectItems(phone, []);
  });
}
