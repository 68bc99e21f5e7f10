/* global bench */
import { inBrowser, interleave, median, ms, quantile, table } from '../support.js';

const EDITS = 120;

const mean = (values) => values.reduce((sum, one) => sum + one) / values.length;

export const run = () =>
  inBrowser(async (open) => {
    const page = await open();
    const names = await page.evaluate(() => bench.storages);
    const hosts = [];
    for (const name of names) {
      hosts.push(await page.evaluateHandle((name) => bench.storageMeasures(name), name));
    }
    const each = (measure, rounds) =>
      interleave(
        hosts.map((host) => () => host.evaluate((all, [one, n]) => all[one](n), [measure, EDITS])),
        rounds,
      );
    const edits = (await each('steady', { rounds: 7, warmUp: 1 })).map((rounds) => rounds.flat());
    const [saves, starts] = [await each('save'), await each('restore')];

    const rows = names.map((name, at) => {
      const ratios = [median, mean].map((of) => of(edits[at]) / of(edits[0]));
      const extra = (samples) => (at ? ms(median(samples[at]) - median(samples[0])) : '');
      return [
        at ? `\`${name}\`` : name,
        [median(edits[at]), mean(edits[at]), quantile(edits[at], 0.99)].map(ms).join(', '),
        at ? ratios.map((ratio) => `${ratio.toFixed(2)}×`).join(', ') : '',
        extra(saves),
        extra(starts),
      ];
    });
    const head = [
      'Storage',
      'To the child: median, mean, p99',
      'Over none: median, mean',
      'A save',
      'A restore',
    ];
    return { report: table(head, rows) };
  });
