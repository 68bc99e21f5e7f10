import { type Browser, type Page, test as base } from '@playwright/test';
import { openTab } from './windows';

type Server = { kill(): unknown };

export const test = base.extend<{
  /** Ends a server when the test does. */
  run: <One extends Server>(starting: Promise<One>) => Promise<One>;
  /** Opens an app in a browser context of its own, which shares nothing with any other. */
  open: (role: boolean, relay: object, more?: object, origin?: string) => Promise<Page>;
}>({
  async run({ browser: _ }, use) {
    const servers: Server[] = [];
    await use(async (starting) => {
      servers.push(await starting);
      return starting;
    });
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
