import { bundle, gzippedSize, importOf, minifiedSize } from '../../scripts/bundle-size.js';
import { table } from '../support.js';

const COLUMNS = ['Minified', 'Minified and gzipped'];
const SETUPS = [
  { name: 'withNgxsTabs' },
  { name: 'withNgxsMessagePlugin' },
  { name: 'withNgxsHost' },
  { name: 'withNgxsChild' },
  { name: 'createClient', entry: '/client' },
];
const FEATURES = [
  { name: 'withLocalWrites' },
  { name: 'withPersistence' },
  { name: 'sharedWorkerTransport' },
  { name: 'extensionTransport' },
  { name: 'withValueTypes' },
  { name: 'webSocketTransport', entry: '/websocket' },
];

const kB = (count) => `${(count / 1000).toFixed(1)} kB`;

/** @param baseline chunks whose size is taken off, to show what a feature adds to them */
function rowOf(title, chunks, baseline = []) {
  const sizes = [minifiedSize, gzippedSize].map((sizeOf) => sizeOf(chunks) - sizeOf(baseline));
  return [title, ...sizes.map(kB)];
}

async function allChunksOf(contents, options) {
  const { first, later } = await bundle(contents, options);
  return [...first, ...later];
}

async function firstLoadOf(names) {
  return (await bundle(importOf(names), { splitting: true })).first;
}

async function setupRows() {
  const rows = [rowOf('`withNgxsTabs`, at first load', await firstLoadOf('withNgxsTabs'))];
  for (const { name, entry } of SETUPS) {
    rows.push(rowOf(`\`${name}\``, await allChunksOf(importOf(name, entry))));
  }
  return rows;
}

async function featureRows() {
  const plugin = importOf('withNgxsMessagePlugin');
  const baseline = await allChunksOf(plugin);
  const rows = [];
  for (const { name, entry } of FEATURES) {
    const chunks = await allChunksOf(plugin + importOf(name, entry));
    rows.push(rowOf(`\`${name}\`, on top of the plugin`, chunks, baseline));
  }
  return rows;
}

async function variantRows() {
  return [
    rowOf(
      '`withNgxsTabs` and `withPersistence`, at first load',
      await firstLoadOf('withNgxsTabs, withPersistence'),
    ),
    rowOf('`withNgxsChild`, with code splitting on', await firstLoadOf('withNgxsChild')),
    rowOf(
      '`createClient`, with `ngDevMode` not defined',
      await allChunksOf(importOf('createClient', '/client'), { define: {} }),
    ),
  ];
}

export async function run() {
  return {
    report: table(['Import', ...COLUMNS], await setupRows()),
    details: table(['Import', ...COLUMNS], [...(await featureRows()), ...(await variantRows())]),
  };
}
