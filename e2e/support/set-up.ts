import { resolve } from 'node:path';
import { build } from 'esbuild';
import { released } from '../../scripts/released.js';
import { serve } from '../../scripts/serve.js';

/** Bundles a fixture app with a built library. Angular compiles it in the browser. */
async function buildFixture(name: string, packages = 'dist', subfolder = '') {
  const built = resolve(packages, 'ngxs-message-plugin/fesm2022/ngxs-message-plugin');
  const outdir = resolve('dist/e2e', name, subfolder);
  await build({
    absWorkingDir: resolve('e2e', name),
    entryPoints: ['*.entry.ts', 'index.html'],
    alias: {
      'ngxs-message-plugin': `${built}.mjs`,
      'ngxs-message-plugin/client': `${built}-client.mjs`,
      'ngxs-message-plugin/websocket': `${built}-websocket.mjs`,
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
  await buildFixture('fixture', released(), 'released');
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
