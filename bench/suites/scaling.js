import { runHeats, warmUp } from '../heats.js';
import { inBrowser, median, ms, table, times } from '../support.js';

const SIZES = [1000, 10_000, 100_000];
const CHANGES = [
  'Edit one row',
  'Filter out 1%',
  'Sort by another column',
  'One entry of a dictionary',
  'Refetch, one row differs',
];

export const run = () =>
  inBrowser(async (open) => {
    const page = await open();
    const measure = (heat) => runHeats(page, heat, ['plugin', 'whole state'], 11);
    await warmUp(page, ['plugin', 'whole state']);
    const rows = [];
    for (const change of CHANGES) {
      const [own, whole] = [[], []];
      for (const size of SIZES) {
        const samples = await measure({ change, size });
        own.push(median(samples.plugin, 'total'));
        whole.push(median(samples['whole state'], 'total'));
      }
      rows.push([change, ...own.map(ms), times(own[2] / own[0]), times(whole[2] / whole[0])]);
    }

    const beside = async (bystanders) =>
      (await runHeats(page, { change: 'Edit one row', size: 10_000, bystanders }, ['plugin']))
        .plugin;
    const [before, crowded, after] = [await beside(0), await beside(100_000), await beside(0)];
    const emissions = crowded.reduce((sum, { unrelated }) => sum + unrelated, 0);
    const ratio = median(crowded, 'total') / median([...before, ...after], 'total');
    const head = [
      'Change',
      ...SIZES.map((size) => `${size.toLocaleString('en')} rows`),
      'Growth for 100× the rows',
      'The same, for whole state',
    ];
    return {
      report: `${table(head, rows)}\n\nBeside an unchanged slice of 100,000 rows, editing one row takes ${times(ratio)} the time, and that slice's selector emits ${emissions} times.`,
    };
  });
