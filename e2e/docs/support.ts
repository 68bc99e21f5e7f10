import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { type BrowserContext, expect, type Page } from '@playwright/test';
import { build, type BuildOptions } from 'esbuild';
import { serve } from '../../scripts/serve.js';
import { test as base } from '../support/servers';
import type { Context } from '../support/windows';

declare global {
  /** See docs/sample-app/page.ts. */
  const docs: any;
  /** Loads the sample that the test's first tag names. */
  const sample: () => Promise<any>;
}

type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

export const test = base.extend<{
  /** The build in dist/docs that the site serves. */
  entry: string;
  site: { url: string; routes: Map<string, Handler> };
  /** Opens a tab of the site, and runs that in it. */
  tab: <Given>(start?: (given: Given) => unknown, given?: Given) => Promise<Page>;
}>({
  entry: ['page', { option: true }],
  async site({ entry }, use) {
    const routes = new Map<string, Handler>();
    const server = await serve(`dist/docs/${entry}/browser`, {}, (request, response, next) =>
      (routes.get(request.url) ?? next)(request, response),
    );
    await use({ url: server.url, routes });
    server.close();
  },
  async tab({ context, site }, use, { tags }) {
    await context.addInitScript(
      (tag) => Object.assign(window, { sample: () => docs.SAMPLES[tag]() }),
      tags[0],
    );
    await use(async (start, given) => {
      const page = await context.newPage();
      await page.goto(site.url);
      if (start) await page.evaluate(start as never, given);
      return page;
    });
  },
});

export async function popupOf(opener: Page, open: () => Promise<unknown>) {
  const [popup] = await Promise.all([opener.waitForEvent('popup'), open()]);
  await popup.waitForFunction(() => 'docs' in window);
  return popup;
}

export const newPopup = (opener: Page, url = '/') =>
  popupOf(opener, () => opener.evaluate((url) => void window.open(url), url));

export const stateOf = (context: Context) =>
  expect.poll(() => context.evaluate(() => docs.state()));

export const buy = (context: Context) =>
  context.evaluate(() => docs.dispatch(new docs.PlaceOrder('ACME')));

export const orders = (count: number) => ({ orders: Array(count).fill({ symbol: 'ACME' }) });

const replaced = (text: string, addresses: Record<string, string>) =>
  Object.entries(addresses).reduce((code, [from, to]) => code.replaceAll(from, to), text);

/** Puts addresses on loopback in place of those that a sample makes up. */
export const useAddresses = (context: BrowserContext, addresses: Record<string, string>) =>
  context.route('**/*.js', async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: replaced(await response.text(), addresses) });
  });

/** A script that imports samples and the built library, with no Angular. */
export async function bundle(contents: string, options: BuildOptions = {}, addresses = {}) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: resolve('dist/doc-samples') },
    tsconfigRaw: {},
    bundle: true,
    format: 'esm',
    write: false,
    ...options,
  });
  return replaced(outputFiles![0].text, addresses);
}

export const node = (args: string[], env = {}) =>
  promisify(execFile)(process.execPath, args, { env });

export async function forNode(name: string, contents: string, addresses = {}) {
  const external = ['jose', resolve('dist/ngxs-message-relay/index.js')];
  const options = {
    platform: 'node' as const,
    external,
    alias: { 'ngxs-message-relay': external[1] },
  };
  const path = `dist/doc-samples/${name}.mjs`;
  await writeFile(path, await bundle(contents, options, addresses));
  return path;
}

export const script =
  (code: string): Handler =>
  (_, response) =>
    response.setHeader('content-type', 'text/javascript').end(code);
