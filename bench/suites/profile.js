/* global bench */
import { readFile } from 'node:fs/promises';
import { SourceMap } from 'node:module';
import { inBrowser, table } from '../support.js';

const PARTS = {
  'NGXS, rxjs, Angular': /@ngxs|rxjs|@angular|AbortController/,
  'This library': /ngxs-message-plugin|jsondiffpatch/,
  'Garbage collection': /garbage/,
  'Browser and benchmark': /./,
};

/** Where the time of forwarded dispatches goes, by the package that each sampled frame is from. */
export const run = () =>
  inBrowser(async (open) => {
    const map = new SourceMap(JSON.parse(await readFile('dist/bench/main.js.map', 'utf8')));
    const partOf = ({ url, functionName, lineNumber, columnNumber }) => {
      const source =
        url.endsWith('main.js') && map.findEntry(lineNumber, columnNumber).originalSource;
      return Object.keys(PARTS).find((part) =>
        PARTS[part].test(source || functionName || url || '?'),
      );
    };
    const page = await open();
    const session = await page.context().newCDPSession(page);
    await session.send('Profiler.enable');
    const measures = await page.evaluateHandle(() => bench.dispatchMeasures());

    const rows = [];
    for (const [title, name, count] of [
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
      const { nodes } = (await session.send('Profiler.stop')).profile;
      const busy = nodes.filter(({ callFrame }) => callFrame.functionName !== '(idle)');
      const hits = (some) => some.reduce((sum, { hitCount }) => sum + hitCount, 0);
      const shareOf = (part) =>
        hits(busy.filter(({ callFrame }) => partOf(callFrame) === part)) / hits(busy);
      rows.push([
        title,
        ...Object.keys(PARTS).map((part) => `${Math.round(100 * shareOf(part))}%`),
      ]);
    }
    return { report: table(['Share of the time', ...Object.keys(PARTS)], rows) };
  });
