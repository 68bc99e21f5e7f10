import { allOf, bundleSize } from '../../scripts/bundle-size.js';
import { table, verdict } from '../support.js';

const kB = (count) => `${(count / 1000).toFixed(1)} kB`;

export async function run() {
  const main = await bundleSize(allOf());
  const client = await bundleSize(allOf('/client'));
  const diffing = await bundleSize(
    `export { apply, diff } from './projects/ngxs-message-plugin/core';`,
  );
  const rows = [
    ['`ngxs-message-plugin`', kB(main), `at most 15 kB: ${verdict(main <= 15_000)}`],
    ['of which jsondiffpatch', kB(main - (await bundleSize(allOf(), ['jsondiffpatch']))), ''],
    [
      '`/websocket`, on top of that',
      kB((await bundleSize(allOf() + allOf('/websocket'))) - main),
      '',
    ],
    ['`/client`, by itself', kB(client), ''],
    ['Diff and patch alone, with jsondiffpatch', kB(diffing), ''],
  ];
  return { report: table(['Entry', 'Minified and gzipped', 'Target'], rows) };
}
