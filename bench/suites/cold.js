/* global bench */
import { inBrowser, median, ms, table, times } from '../support.js';

const BROWSERS = 7;

/** What a user meets: a page's first changes, in code that the engine has not optimized. */
export async function run() {
  const rows = [];
  for (const change of ['Edit one row', 'Prepend a row', 'Swap two rows']) {
    const pages = [];
    while (pages.length < BROWSERS) {
      const [own, whole, floor] = await inBrowser(async (open) =>
        (await open()).evaluate((change) => bench.firstChanges(change, 21), change),
      );
      pages.push({
        own: median(own),
        whole: median(whole),
        floor: median(floor),
        speed: median(whole) / median(own),
      });
    }
    const speeds = pages.map(({ speed }) => speed);
    rows.push([
      change,
      ms(median(pages, 'own')),
      ms(median(pages, 'whole')),
      ms(median(pages, 'floor')),
      `**${times(median(speeds))}** (${times(Math.min(...speeds))} to ${times(Math.max(...speeds))})`,
    ]);
  }
  return {
    report: table(['The first 21 changes', 'plugin', 'whole state', 'floor', 'Speed'], rows),
  };
}
