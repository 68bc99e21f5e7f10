import {
  bundle,
  bundleSize,
  FIRST_LOAD_TARGET,
  gzippedSize,
  importOf,
  SIZES,
} from '../../scripts/bundle-size.js';
import { table, verdict } from '../support.js';

const kB = (count) => `${(count / 1000).toFixed(1)} kB`;

function against(name, size, target) {
  return [name, kB(size), `at most ${kB(target)}: ${verdict(size <= target)}`];
}

async function firstLoadOf(names) {
  return gzippedSize((await bundle(importOf(names), { splitting: true })).first);
}

export async function run() {
  const rows = [
    against('`withNgxsTabs`, at first load', await firstLoadOf('withNgxsTabs'), FIRST_LOAD_TARGET),
  ];
  for (const { name, entry, target } of SIZES) {
    rows.push(against(`\`${name}\``, await bundleSize(importOf(name, entry)), target));
  }

  const plugin = importOf('withNgxsMessagePlugin');
  const whole = await bundleSize(plugin);
  const features = [
    'withLocalWrites',
    'withPersistence',
    'sharedWorkerTransport',
    'extensionTransport',
    'withValueTypes',
  ];
  for (const [name, entry] of [
    ...features.map((one) => [one]),
    ['webSocketTransport', '/websocket'],
  ]) {
    const size = (await bundleSize(plugin + importOf(name, entry))) - whole;
    rows.push([`\`${name}\`, on top of the plugin`, kB(size), '']);
  }

  const client = await bundleSize(importOf('createClient', '/client'), { define: {} });
  rows.push(
    [
      '`withNgxsTabs` and `withPersistence`, at first load',
      kB(await firstLoadOf('withNgxsTabs, withPersistence')),
      '',
    ],
    ['`withNgxsChild`, with code splitting on', kB(await firstLoadOf('withNgxsChild')), ''],
    ['`createClient`, with `ngDevMode` not defined', kB(client), ''],
  );
  return { report: table(['Import', 'Minified and gzipped', 'Target'], rows) };
}
