import { type Browser, type Page, test as base } from '@playwright/test';
import type { startRelay } from '../../scripts/processes.js';
import { openTab } from './windows';

type Server = Awaited<ReturnType<typeof startRelay>>;

export const test = base.extend<{
  /** Ends a server when the test does. */
  run: (starting: Promise<Server>) => Promise<Server>;
  /** Opens an app in a browser context of its own, which shares nothing with any other. */
  open: (role: boolean, relay: object, more?: object, origin?: string) => Promise<Page>;
}>({
  async run({ browser: _ }, use) {
    const servers: Server[] = [];
    await use(async (starting) => servers[servers.push(await starting) - 1]);
    await Promise.all(servers.map((server) => server.kill()));
  },
  async open({ browser }, use) {
    const contexts: Awaited<ReturnType<Browser['newContext']>>[] = [];
    await use(async (role, relay, more, origin) => {
      const context = await browser.newContext();
      contexts.push(context);
      return openTab(context, { role, relay: { room: 'desk', ...relay }, ...more }, origin);
    });
    await Promise.all(contexts.map((context) => context.close()));
  },
});
