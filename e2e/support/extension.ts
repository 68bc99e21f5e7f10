import { resolve } from 'node:path';
import { type BrowserContext, chromium, test as base } from '@playwright/test';
import { CHROMIUM_ARGS } from '../../scripts/programs.js';

/** Gives tests a browser with the unpacked extension in that folder. */
export const withExtension = (built: string) =>
  base.extend<{ context: BrowserContext }>({
    async context({ launchOptions }, use, info) {
      const folder = resolve(built);
      const context = await chromium.launchPersistentContext(info.outputPath('profile'), {
        ...launchOptions,
        ignoreDefaultArgs: ['--disable-extensions'],
        args: [
          ...CHROMIUM_ARGS,
          `--disable-extensions-except=${folder}`,
          `--load-extension=${folder}`,
        ],
      });
      await use(context);
      await context.close();
    },
  });

export async function openPopup(context: BrowserContext) {
  const worker = context.serviceWorkers()[0] ?? (await context.waitForEvent('serviceworker'));
  const popup = await context.newPage();
  await popup.goto(worker.url().replace('main.js', 'index.html'));
  return popup;
}
