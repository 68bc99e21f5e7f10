// Builds what runs in Node: the package dist/ngxs-message-relay, and the schematics of the plugin.
import { chmod, cp } from 'node:fs/promises';
import { build } from 'rolldown';
import { dts } from 'rolldown-plugin-dts';

function bundle(input, output, plugins = []) {
  const checks = { bundlerTimings: false };
  // The relay uses a few files of the plugin's core, and must not import the packages of the rest.
  const treeshake = { moduleSideEffects: false };
  return build({ input, output, plugins, checks, treeshake, platform: 'node', external: /^[^./]/ });
}

async function buildRelay(source, dir) {
  const index = `${source}/src/index.ts`;
  await bundle(
    { index, cli: `${source}/src/cli.ts` },
    { dir, cleanDir: true, chunkFileNames: 'relay.js' },
  );
  await bundle(index, { dir }, [dts({ dtsOnly: true })]);
  await chmod(`${dir}/cli.js`, 0o755);
  for (const file of ['package.json', 'README.md']) await cp(`${source}/${file}`, `${dir}/${file}`);
  await cp('LICENSE', `${dir}/LICENSE`);
}

async function buildSchematics(source, dir) {
  await cp(source, dir, { recursive: true, filter: (path) => !path.endsWith('.ts') });
  await bundle(`${source}/ng-add/index.ts`, { file: `${dir}/ng-add/index.cjs`, format: 'cjs' });
}

await buildRelay('./projects/ngxs-message-relay', 'dist/ngxs-message-relay');
await buildSchematics(
  './projects/ngxs-message-plugin/schematics',
  'dist/ngxs-message-plugin/schematics',
);
