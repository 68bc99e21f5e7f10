import { build } from 'esbuild';
import { serve } from '../../scripts/serve.js';

/** Bundles a fixture app with the built library. Angular compiles it in the browser. */
async function buildFixture(name: string) {
  const outdir = `dist/e2e/${name}`;
  await build({
    entryPoints: [`e2e/${name}/*.entry.ts`, { in: `e2e/${name}/index.html`, out: 'index' }],
    alias: { 'ngxs-message-plugin': './dist/ngxs-message-plugin/fesm2022/ngxs-message-plugin.mjs' },
    loader: { '.html': 'copy' },
    bundle: true,
    minifyWhitespace: true,
    format: 'esm',
    outdir,
  });
  return outdir;
}

export default async function setUp() {
  const folders = { DEMO_URL: 'dist/testapp', FIXTURE_URL: await buildFixture('fixture') };
  const servers = [];
  for (const [name, folder] of Object.entries(folders)) {
    const server = await serve(folder);
    process.env[name] = server.url;
    servers.push(server);
  }
  return () => servers.forEach((server) => server.close());
}
