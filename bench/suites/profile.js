/* global bench */
import { readFile } from 'node:fs/promises';
import { SourceMap } from 'node:module';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startRelay } from '../../scripts/processes.js';
import { startScript, withRunning } from '../relay/scripts.js';
import { inBrowser, table } from '../support.js';

const OURS = 'This library';
const PARTS = {
  'NGXS, rxjs, Angular': /@ngxs|rxjs|@angular|AbortController/,
  [OURS]: /dist\/ngxs-message-plugin\/|projects\/ngxs-message-plugin\/|jsondiffpatch/,
  'Garbage collection': /garbage/,
  'Platform and benchmark': /./,
};

/** @param locate gives the source that a sampled frame is from, and a name for it */
function rowOf(title, { nodes }, locate) {
  const [parts, own] = [new Map(), new Map()];
  const count = (hits, key, more) => hits.set(key, (hits.get(key) ?? 0) + more);
  let total = 0;
  for (const { callFrame, hitCount } of nodes) {
    if (callFrame.functionName === '(idle)') continue;
    const { source, name } = locate(callFrame);
    const part = Object.keys(PARTS).find((one) =>
      PARTS[one].test(source || callFrame.functionName || '?'),
    );
    total += hitCount;
    count(parts, part, hitCount);
    if (part === OURS) count(own, name, hitCount);
  }
  const share = (hits = 0) => `${Math.round((100 * hits) / total)}%`;
  const [[largest, hits]] = [...own].sort((a, b) => b[1] - a[1]);
  const shares = Object.keys(PARTS).map((part) => share(parts.get(part)));
  return [title, ...shares, `\`${largest}\`, ${share(hits)}`];
}

const browserRows = () =>
  inBrowser(async (open) => {
    const map = new SourceMap(JSON.parse(await readFile('dist/bench/main.js.map', 'utf8')));
    const locate = ({ url, lineNumber, columnNumber }) => {
      const source =
        url.endsWith('main.js') && map.findEntry(lineNumber, columnNumber).originalSource;
      return { source, name: source && basename(source) };
    };
    const page = await open();
    const session = await page.context().newCDPSession(page);
    await session.send('Profiler.enable');
    const measures = await page.evaluateHandle(async () => ({
      ...(await bench.dispatchMeasures()),
      edits: await bench.editLoop(),
    }));

    const rows = [];
    for (const [title, name, count] of [
      ['Edits of one row', 'edits', 3000],
      ['Awaited dispatches', 'awaited', 5000],
      ['A burst of 10,000', 'burst', 10_000],
    ]) {
      const repeat = async () => {
        for (let turn = 0; turn < 3; turn++)
          await measures.evaluate((all, [name, count]) => all[name](count), [name, count]);
      };
      await repeat();
      await session.send('Profiler.start');
      await repeat();
      rows.push(rowOf(title, (await session.send('Profiler.stop')).profile, locate));
    }
    return rows;
  });

const relayRow = () =>
  withRunning(async (start) => {
    const { url } = await start(startRelay());
    const host = await start(startScript('host', 'plugin', url));
    const children = await start(startScript('children', 'plugin', url, 1000));
    await host.call('start');
    await sleep(3000);
    await children.call('startProfile');
    await sleep(8000);
    const locate = (frame) => ({ source: frame.url, name: frame.functionName });
    return rowOf('1,000 children of a relay', await children.call('stopProfile'), locate);
  });

/** Where the time goes, by the package that each sampled frame is from. */
export async function run() {
  const rows = [...(await browserRows()), await relayRow()];
  const head = ['Share of the time', ...Object.keys(PARTS), "The library's largest part"];
  return { report: table(head, rows) };
}
