import { bundleSize, importOf, SIZES } from '../../scripts/bundle-size.js';
import { table, verdict } from '../support.js';

const kB = (count) => `${(count / 1000).toFixed(1)} kB`;

export async function run() {
  const rows = [];
  for (const { name, entry, target } of SIZES) {
    const size = await bundleSize(importOf(name, entry));
    rows.push([`\`${name}\``, kB(size), `at most ${kB(target)}: ${verdict(size <= target)}`]);
  }
  rows.unshift(['`withNgxsTabs`', kB(await bundleSize(importOf('withNgxsTabs'))), '']);
  const plugin = importOf('withNgxsMessagePlugin');
  const whole = await bundleSize(plugin);
  const onTop = async (more) => kB((await bundleSize(plugin + more)) - whole);
  const writes = (await bundleSize(importOf('withNgxsMessagePlugin, withLocalWrites'))) - whole;
  rows.push(
    [
      '`withLocalWrites`, on top of the plugin',
      kB(writes),
      `at most 5.0 kB: ${verdict(writes <= 5000)}`,
    ],
    ['`withPersistence`, on top of the plugin', await onTop(importOf('withPersistence')), ''],
    [
      '`sharedWorkerTransport`, on top of the plugin',
      await onTop(importOf('sharedWorkerTransport')),
      '',
    ],
    ['`extensionTransport`, on top of the plugin', await onTop(importOf('extensionTransport')), ''],
    ['`withValueTypes`, on top of the plugin', await onTop(importOf('withValueTypes')), ''],
    [
      '`createClient`, with `ngDevMode` not defined',
      kB(await bundleSize(importOf('createClient', '/client'), [], {})),
      '',
    ],
    [
      '`webSocketTransport`, on top of the plugin',
      await onTop(importOf('webSocketTransport', '/websocket')),
      '',
    ],
    ['jsondiffpatch, within a host', kB(whole - (await bundleSize(plugin, ['jsondiffpatch']))), ''],
  );
  return { report: table(['Import', 'Minified and gzipped', 'Target'], rows) };
}
