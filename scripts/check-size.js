// Fails when an import outgrows its budget, or a production build has a warning of development mode.
import { bundle, bundleSize, gzippedSize, importOf } from './bundle-size.js';

/** In bytes, minified and gzipped. Raise a budget only to keep a promise, in a commit that says why. */
const BUDGETS = [
  { names: 'withNgxsTabs', budget: 74_700 },
  { names: 'withNgxsMessagePlugin', budget: 48_275 },
  { names: 'withNgxsHost', budget: 35_480 },
  { names: 'withNgxsChild', budget: 31_388 },
  { names: 'withNgxsChild, withLocalWrites', budget: 59_700 },
  { names: 'createClient', entry: '/client', budget: 20_558 },
  { names: 'webSocketTransport', entry: '/websocket', budget: 8_597 },
];
const FIRST_LOAD_BUDGETS = [
  { names: 'withNgxsTabs', budget: 19_700 },
  { names: 'withNgxsTabs, withPersistence', budget: 51_100 },
];

function check(name, size, budget) {
  console.log(`${name} adds ${size} bytes, of at most ${budget}.`);
  if (size > budget) process.exitCode = 1;
}

for (const { names, entry, budget } of BUDGETS) {
  check(names, await bundleSize(importOf(names, entry)), budget);
}
for (const { names, budget } of FIRST_LOAD_BUDGETS) {
  const { first } = await bundle(importOf(names));
  check(`The first load of ${names}`, gzippedSize(first), budget);
}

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
