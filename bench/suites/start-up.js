/* global window */
import { execFileSync } from 'node:child_process';
import { serve } from '../../scripts/serve.js';
import { interleave, launchChromium, median, ms, table, times } from '../support.js';

const APPS = [
  { entry: 'no-plugin', title: 'No plugin' },
  { entry: 'tabs', title: '`withNgxsTabs`' },
  { entry: 'stored-tabs', title: '`withNgxsTabs` and `withPersistence`' },
  { entry: 'auto', title: "`'auto'` and `withLocalWrites`" },
];
const CASES = [
  { title: 'The first tab', tabs: 1, delay: 0 },
  { title: 'A second tab', tabs: 2, delay: 0 },
  { title: 'The first tab, 50 ms a request', tabs: 1, delay: 50 },
];

function build({ entry }) {
  const folder = `dist/bench-start-up/${entry}`;
  const flags = [`--browser=bench/app/start-up/${entry}.ts`, `--output-path=${folder}`];
  execFileSync('ng', ['build', 'bench', ...flags]);
  return `${folder}/browser`;
}

/** Opens the tabs one after another in a new profile, and gives the time of the last. */
async function timeStart(browser, url, tabs) {
  const context = await browser.newContext();
  let startedAt;
  for (let opened = 0; opened < tabs; opened++) {
    const page = await context.newPage();
    await page.goto(url);
    const handle = await page.waitForFunction(() => window.startedAt, undefined, { polling: 50 });
    startedAt = await handle.jsonValue();
    const shown = await page.textContent('app-root');
    if (shown !== '0') throw new Error(`The app shows "${shown}", and not its state.`);
  }
  await context.close();
  return startedAt;
}

/** Gives the median time of each app. */
async function measure(browser, folders, { tabs, delay }) {
  const answerLate = (_, __, next) => (delay > 0 ? setTimeout(next, delay) : next());
  const servers = await Promise.all(folders.map((folder) => serve(folder, {}, answerLate)));
  const measures = servers.map((server) => () => timeStart(browser, server.url, tabs));
  try {
    const samples = await interleave(measures, { warmUp: 1 });
    return samples.map((all) => median(all));
  } finally {
    for (const server of servers) server.close();
  }
}

function cellOf(medians, index) {
  const [baseline] = medians;
  const time = medians[index];
  return index === 0 ? ms(time) : `${ms(time)}, ${times(time / baseline)}`;
}

export async function run() {
  const folders = APPS.map(build);
  const browser = await launchChromium();
  const columns = [];
  try {
    for (const one of CASES) columns.push(await measure(browser, folders, one));
  } finally {
    await browser.close();
  }
  const head = ['Until bootstrap ends', ...CASES.map(({ title }) => title)];
  const rows = APPS.map(({ title }, index) => [
    title,
    ...columns.map((medians) => cellOf(medians, index)),
  ]);
  return { report: table(head, rows) };
}
