import { expect } from '@playwright/test';
import { type Browser, type Frame, launch, type Page } from 'puppeteer-core';
import { CHROMIUM_ARGS } from '../../scripts/programs.js';
import { PARTNER, urlOf } from './windows';

/** Playwright keeps every page visible and out of the back/forward cache. Puppeteer does not. */
export function launchChromium(options = {}) {
  const args = [...CHROMIUM_ARGS, ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])];
  return launch({ executablePath: process.env['CHROMIUM_PATH'], args, ...options });
}

/** Playwright drives only its own build of Firefox. */
export function launchFirefox() {
  return launch({ browser: 'firefox', executablePath: process.env['FIREFOX_PATH'] });
}

export async function shows(context: Page | Frame, expected: Record<string, unknown>) {
  const view = () => context.evaluate(() => ('app' in window ? app.view() : {}));
  await expect.poll(() => view().catch(() => ({})), { intervals: [50] }).toMatchObject(expected);
}

export async function openTab(browser: Browser, setup: object, origin?: string) {
  const page = await browser.newPage();
  await page.goto(urlOf(setup, origin));
  await shows(page, { status: 'synced' });
  return page;
}

export function dispatch(context: Page | Frame, action: object) {
  return context.evaluate((action) => app.dispatch(action), action);
}

export async function setLifecycle(page: Page, state: 'frozen' | 'active') {
  await (await page.createCDPSession()).send('Page.setWebLifecycleState', { state });
}

export const ABSENCES: Record<
  string,
  Record<'leave' | 'comeBack', (page: Page) => Promise<unknown>>
> = {
  frozen: {
    leave: (page) => setLifecycle(page, 'frozen'),
    comeBack: (page) => setLifecycle(page, 'active'),
  },
  'in the back/forward cache': {
    leave: (page) => page.goto(urlOf({ role: true }, PARTNER)),
    comeBack: (page) => page.goBack(),
  },
};
