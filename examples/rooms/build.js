// Bundles the example with the built packages, which an app of your own would have in node_modules.
import { resolve } from 'node:path';
import { build } from 'esbuild';

const OUTPUT = 'dist/examples/rooms';
const RELAY = resolve('dist/ngxs-message-relay/index.js');

const shared = {
  bundle: true,
  format: 'esm',
  tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
};

await build({
  ...shared,
  entryPoints: ['examples/rooms/server.ts'],
  outdir: OUTPUT,
  platform: 'node',
  packages: 'external',
  alias: { 'ngxs-message-relay': RELAY },
  external: [RELAY],
});
await build({
  ...shared,
  entryPoints: ['examples/rooms/page.ts', 'examples/rooms/index.html'],
  outdir: `${OUTPUT}/public`,
  loader: { '.html': 'copy' },
});
