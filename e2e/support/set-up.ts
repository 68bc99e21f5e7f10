import { resolve } from 'node:path';
import { build } from 'esbuild';
import { serve } from '../../scripts/serve.js';

const BUILT = resolve('dist/ngxs-message-plugin/fesm2022/ngxs-message-plugin');

/** Bundles a fixture app with the built library. Angular compiles it in the browser. */
async function buildFixture(name: string) {
  const outdir = resolve('dist/e2e', name);
  await build({
    absWorkingDir: resolve('e2e', name),
    entryPoints: ['*.entry.ts', 'index.html'],
    alias: {
      'ngxs-message-plugin': `${BUILT}.mjs`,
      'ngxs-message-plugin/client': `${BUILT}-client.mjs`,
      'ngxs-message-plugin/websocket': `${BUILT}-websocket.mjs`,
      // An alias resolves from the fixture's folder, so the library gets the fixture's versions.
      ...Object.fromEntries(['@angular/core', '@ngxs/store', 'rxjs'].map((peer) => [peer, peer])),
    },
    loader: { '.html': 'copy' },
    bundle: true,
    minifyWhitespace: true,
    format: 'esm',
    outdir,
  });
  return outdir;
}

export default async function setUp() {
  const folders = {
    DEMO_URL: 'dist/testapp',
    FIXTURE_URL: await buildFixture('fixture'),
    ECOSYSTEM_URL: await buildFixture('ecosystem'),
  };
  const servers = [];
  for (const [name, folder] of Object.entries(folders)) {
    const server = await serve(folder);
    process.env[name] = server.url;
    servers.push(server);
  }
  const { createRelay } = await import(resolve('dist/ngxs-message-relay/index.js'));
  const demoRelay = createRelay({ server: servers[0].server, path: '/relay' });
  return async () => {
    await demoRelay.close();
    for (const server of servers) server.close();
  };
}
