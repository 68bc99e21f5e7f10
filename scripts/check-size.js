// Fails when an import outgrows its budget. docs/performance.md says why some are above their target.
import { bundle, bundleSize, importOf, SIZES } from './bundle-size.js';

for (const { name, entry, target, budget } of SIZES) {
  const size = await bundleSize(importOf(name, entry));
  const goal = `${size > target ? 'misses' : 'meets'} its target of ${target}`;
  console.log(`${name} adds ${size} bytes, of a budget of ${budget}, and ${goal}.`);
  if (size > budget) process.exitCode = 1;
}

const LOCAL_WRITES_BUDGET = 9600;
const writes =
  (await bundleSize(importOf('withNgxsMessagePlugin, withLocalWrites'))) -
  (await bundleSize(importOf('withNgxsMessagePlugin')));
console.log(`withLocalWrites adds ${writes} bytes more, of a budget of ${LOCAL_WRITES_BUDGET}.`);
if (writes > LOCAL_WRITES_BUDGET) process.exitCode = 1;

const WARNINGS = [
  'different records',
  'request flag',
  'that is loaded is',
  'undoing',
  'on purpose',
];
const everything = importOf('withNgxsTabs, withNgxsMessagePlugin, withLocalWrites');
const production = await bundle(everything);
const development = await bundle(everything, [], {});
for (const words of WARNINGS) {
  if (!development.includes(words)) throw new Error(`No warning says "${words}" any more.`);
  if (production.includes(words)) throw new Error(`A production build has the warning "${words}".`);
}
