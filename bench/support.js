import { chromium } from '@playwright/test';
import { build } from 'esbuild';
import { CHROMIUM_ARGS, chromiumPath } from '../scripts/programs.js';
import { serve } from '../scripts/serve.js';

/** Gives pages a clock that ticks every 5 µs, and not every 100. */
const ISOLATED = {
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
};

export const launchChromium = async () =>
  chromium.launch({ executablePath: await chromiumPath(), args: CHROMIUM_ARGS });

/** Runs `work` with a way to open tabs of the benchmark app, in a fresh browser. */
export async function inBrowser(work, { isolated = true } = {}) {
  const server = await serve('dist/bench', isolated ? ISOLATED : {});
  const browser = await launchChromium();
  try {
    const context = await browser.newContext();
    return await work(async () => {
      const page = await context.newPage();
      page.on('pageerror', console.error);
      await page.goto(server.url);
      return page;
    });
  } finally {
    await browser.close();
    server.close();
  }
}

/** Bundles a module that may import the library's sources, and imports it into Node. */
export async function load(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    format: 'esm',
    write: false,
  });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

/** Runs each measure once a round, and gives each one's samples. */
export async function interleave(measures, { rounds = 15, warmUp = 3 } = {}) {
  const samples = measures.map(() => []);
  for (let turn = 0; turn < warmUp + rounds; turn++) {
    for (const [index, measure] of measures.entries()) samples[index].push(await measure(turn));
  }
  return samples.map((all) => all.slice(warmUp));
}

export function quantile(values, share) {
  const sorted = Float64Array.from(values).sort();
  const at = (sorted.length - 1) * share;
  return (sorted[Math.floor(at)] + sorted[Math.ceil(at)]) / 2;
}

export const median = (values, key) =>
  quantile(key ? values.flatMap((one) => one[key] ?? []) : values, 0.5);

export const round = (value, digits = 2) =>
  Number(value >= 10 ** digits ? value.toFixed(0) : value.toPrecision(digits)).toLocaleString('en');
export const ms = (value) => `${round(value)} ms`;
export const times = (value) => `${round(value)}×`;

export function bytes(count) {
  if (count < 1000) return `${Math.round(count)} B`;
  return count < 1e6 ? `${round(count / 1000)} kB` : `${round(count / 1e6, 3)} MB`;
}

export function table(head, rows) {
  return [head, head.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}
