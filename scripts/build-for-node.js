// Writes the installable package dist/ngxs-message-relay.
import { chmod, copyFile } from 'node:fs/promises';
import { build } from 'rolldown';
import { dts } from 'rolldown-plugin-dts';

const source = 'projects/ngxs-message-relay';
const target = 'dist/ngxs-message-relay';
const shared = { platform: 'node', external: /^[^./]/, checks: { bundlerTimings: false } };

await build({
  ...shared,
  input: { index: `./${source}/src/index.ts`, cli: `./${source}/src/cli.ts` },
  output: { dir: target, cleanDir: true, chunkFileNames: 'relay.js' },
});
await build({
  ...shared,
  input: `./${source}/src/index.ts`,
  plugins: [dts({ dtsOnly: true })],
  output: { dir: target },
});
await chmod(`${target}/cli.js`, 0o755);
await copyFile(`${source}/package.json`, `${target}/package.json`);
await copyFile('docs/relay.md', `${target}/README.md`);
await copyFile('LICENSE', `${target}/LICENSE`);
