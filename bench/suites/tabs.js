/* global bench */
import { inBrowser, interleave, median, ms, table, times } from '../support.js';

const NAMES = ['plugin', 'TinyBase', 'Yjs'];

function rowOf(title, [own, ...others]) {
  function beside(time) {
    if (own > 1.1 * time) return `${ms(time)}, **${times(own / time)} faster**`;
    return `${ms(time)}, ${time > 1.1 * own ? `${times(time / own)} slower` : 'a tie'}`;
  }
  return [title, ms(own), ...others.map(beside)];
}

export const run = () =>
  inBrowser(async (open) => {
    // A page each, so that none pays for another's garbage.
    const stores = [];
    for (const name of NAMES) {
      stores.push(await (await open()).evaluateHandle((name) => bench.tabMeasures(name), name));
    }
    const rows = [];
    for (const edit of await stores[0].evaluate(() => bench.tabEdits)) {
      const isLarge = /%|differs/.test(edit);
      const samples = await interleave(
        stores.map(
          (store) => (turn) => store.evaluate((all, given) => all.edit(...given), [edit, turn]),
        ),
        isLarge ? { rounds: 7, warmUp: 2 } : { rounds: 31, warmUp: 20 },
      );
      rows.push(
        rowOf(
          edit,
          samples.map((one) => median(one)),
        ),
      );
    }
    return { report: table(['Until a third tab has it', ...NAMES], rows) };
  });
