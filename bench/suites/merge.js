import { interleave, load, median, ms, table, times } from '../support.js';

const MERGE = './projects/ngxs-message-plugin/core/merge';
const SIZES = [3000, 30_000];

const listOf = (length, row) => Array.from({ length }, (_, index) => row(index));

/** What both windows saw, what the child made of it, and what the host has made of it meanwhile. */
const CASES = {
  'Equal rows: a child adds 1 to each zero, and the host puts a row in front': (size) => ({
    base: listOf(size, () => 0),
    child: listOf(size, () => 1),
    host: [7, ...listOf(size, () => 0)],
    expected: [7, ...listOf(size, () => 1)],
  }),
  'Rows with an id: a child edits each, and the host reverses them': (size) => ({
    base: listOf(size, (id) => ({ id, price: 0 })),
    child: listOf(size, (id) => ({ id, price: 1 })),
    host: listOf(size, (id) => ({ id, price: 0 })).reverse(),
    expected: listOf(size, (id) => ({ id, price: 1 })).reverse(),
  }),
};

export async function run() {
  const { applyChange, changeBetween } = await load(
    `export * from '${MERGE}/apply-change'; export * from '${MERGE}/change-between';`,
  );

  function measure({ base, child, host, expected }) {
    const start = performance.now();
    const merged = applyChange(host, changeBetween(base, child));
    const time = performance.now() - start;
    if (JSON.stringify(merged) !== JSON.stringify(expected)) throw new Error('The merge is wrong.');
    return time;
  }

  const rows = [];
  for (const [title, listsOf] of Object.entries(CASES)) {
    const samples = await interleave(SIZES.map((size) => () => measure(listsOf(size))));
    const [small, large] = samples.map((one) => median(one));
    rows.push([title, ms(small), ms(large), times(large / small)]);
  }
  const sizes = SIZES.map((size) => `${size.toLocaleString('en')} rows`);
  return { report: table(['A merge', ...sizes, 'Growth'], rows) };
}
