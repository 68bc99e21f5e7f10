/* global bench, document, window */
import { setTimeout as sleep } from 'node:timers/promises';
import puppeteer from 'puppeteer-core';
import { CHROMIUM_ARGS, chromiumPath } from '../../scripts/programs.js';
import { serve } from '../../scripts/serve.js';
import { median, ms, quantile, round, table } from '../support.js';

const DEBOUNCE_MS = 100;
const SAMPLES = 21;

/** Automation passes these by default. A user's browser has none of them. */
const NO_THROTTLING = [
  '--disable-background-timer-throttling',
  '--disable-backgrounding-occluded-windows',
  '--disable-renderer-backgrounding',
];

/** Not Playwright, which makes every page believe that it is in front. */
const launchThrottling = async () =>
  puppeteer.launch({
    executablePath: await chromiumPath(),
    args: [...CHROMIUM_ARGS, '--no-sandbox'],
    ignoreDefaultArgs: NO_THROTTLING,
  });

async function openTab(browser, url, isHost) {
  const page = await browser.newPage();
  await page.goto(url);
  await page.evaluate(
    async (isHost, debounce) => {
      window.app = await bench.startSynced(isHost, { messageHandler: 'broadcast', debounce });
      await window.app.connection.whenSynced();
    },
    isHost,
    DEBOUNCE_MS,
  );
  return page;
}

/** Chromium starts to throttle a tab some seconds after it is hidden. */
async function untilThrottled(page) {
  for (let tries = 0; tries < 60; tries++) {
    const isThrottled = await page.evaluate(async () => {
      const start = bench.now();
      for (let turn = 0; turn < 3; turn++) await new Promise((done) => window.setTimeout(done, 10));
      return document.hidden && bench.now() - start > 1500;
    });
    if (isThrottled) return;
    await sleep(500);
  }
  throw new Error(
    "Chromium does not throttle the hidden tab's timers, so nothing can be measured.",
  );
}

/** Changes the host's state, and gives the time until the child has the change. */
async function delayOfChange(host, child) {
  await child.evaluate(() => {
    const { store, root } = window.app;
    const before = root().count;
    window.arrival = new Promise((resolve) => {
      const watching = store
        .select((state) => state.count)
        .subscribe((count) => {
          if (count === before) return;
          resolve(bench.now());
          watching.unsubscribe();
        });
    });
  });
  const start = await host.evaluate(() => {
    const time = bench.now();
    window.app.store.dispatch(new bench.Increment());
    return time;
  });
  return (await child.evaluate(() => window.arrival)) - start;
}

/** The first change after a pause is sent at once. The second has to wait for the debounce. */
async function secondDelays(host, child) {
  const delays = [];
  for (let sample = 0; sample < SAMPLES; sample++) {
    // Throttled timers fire on the second, so the samples start at even steps through one.
    await sleep(2 * DEBOUNCE_MS + (1000 * sample) / SAMPLES);
    await delayOfChange(host, child);
    delays.push(await delayOfChange(host, child));
  }
  return delays;
}

function rowOf(title, delays) {
  const windows = median(delays) / DEBOUNCE_MS;
  return [title, ms(median(delays)), ms(quantile(delays, 1)), round(windows)];
}

export async function run() {
  const server = await serve('dist/bench');
  const browser = await launchThrottling();
  try {
    const host = await openTab(browser, server.url, true);
    const child = await openTab(browser, server.url, false);
    await child.bringToFront();
    await untilThrottled(host);
    const hidden = await secondDelays(host, child);
    await host.bringToFront();
    const visible = await secondDelays(host, child);

    const head = ['A second change', 'Median', 'Slowest', 'In `debounce` windows'];
    const rows = [rowOf('In a hidden host', hidden), rowOf('In a visible host', visible)];
    return { report: table(head, rows) };
  } finally {
    await browser.close();
    server.close();
  }
}
