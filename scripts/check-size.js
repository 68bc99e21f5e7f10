// Fails when an import outgrows its budget, or a production build has a warning of development mode.
import { bundle, bundleSize, gzippedSize, importOf } from './bundle-size.js';

/** In bytes, minified and gzipped. */
const BUDGETS = [
  { name: 'withNgxsTabs', budget: 70_000 },
  { name: 'withNgxsMessagePlugin', budget: 48_500 },
  { name: 'withNgxsHost', budget: 35_500 },
  { name: 'withNgxsChild', budget: 31_500 },
  { name: 'createClient', entry: '/client', budget: 20_800 },
];
const FIRST_LOAD_BUDGET = 20_000;

function check(name, size, budget) {
  console.log(`${name} adds ${size} bytes, of at most ${budget}.`);
  if (size > budget) process.exitCode = 1;
}

for (const { name, entry, budget } of BUDGETS) {
  check(name, await bundleSize(importOf(name, entry)), budget);
}
const tabs = await bundle(importOf('withNgxsTabs'));
check('The first load of withNgxsTabs', gzippedSize(tabs.first), FIRST_LOAD_BUDGET);

// A bundler that splits chunks takes along all that a file imports, used or not.
const MARKS = { host: 'The host sends no state', child: 'No host has answered yet' };
const ROLES_AT_FIRST_LOAD = {
  withNgxsHost: 'host',
  'withNgxsChild, withLocalWrites': 'child',
  'withNgxsTabs, withPersistence, withValueTypes, SyncConnection': '',
};
for (const [names, expected] of Object.entries(ROLES_AT_FIRST_LOAD)) {
  const code = (await bundle(importOf(names), { splitting: true })).first.join();
  const found = Object.keys(MARKS)
    .filter((role) => code.includes(MARKS[role]))
    .join();
  if (found !== expected) throw new Error(`The first load of ${names} has the roles "${found}".`);
}

const WARNINGS = [
  'different records',
  'request flag',
  'that is loaded is',
  'undoing',
  'on purpose',
];
const everything = importOf('withNgxsTabs, withNgxsMessagePlugin, withLocalWrites');
const production = Object.values(await bundle(everything)).join();
const development = Object.values(await bundle(everything, { define: {} })).join();
for (const words of WARNINGS) {
  if (!development.includes(words)) throw new Error(`No warning says "${words}" any more.`);
  if (production.includes(words)) throw new Error(`A production build has the warning "${words}".`);
}
