import { readFile, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { shopApi } from '../../projects/testapp/shop-api.js';
import { released, RELEASES, releasesSince } from '../../scripts/released.js';
import { serve } from '../../scripts/serve.js';

function aliasesTo(packages: string) {
  const built = resolve(packages, 'ngxs-message-plugin/fesm2022/ngxs-message-plugin');
  return {
    'ngxs-message-plugin': `${built}.mjs`,
    'ngxs-message-plugin/client': `${built}-client.mjs`,
    'ngxs-message-plugin/headless': `${built}-headless.mjs`,
    'ngxs-message-plugin/websocket': `${built}-websocket.mjs`,
  };
}

/** Bundles a fixture app with a built library. Angular compiles it in the browser. */
async function buildFixture(name: string, packages = 'dist', subfolder = '') {
  const outdir = resolve('dist/e2e', name, subfolder);
  await build({
    absWorkingDir: resolve('e2e', name),
    // Release 1.0 has no headless entry.
    entryPoints: [subfolder ? 'page.entry.ts' : '*.entry.ts', '*.html'],
    alias: {
      ...aliasesTo(packages),
      // An alias resolves from the fixture's folder, so the library gets the fixture's versions.
      ...Object.fromEntries(
        ['@angular/common', '@angular/core', '@ngxs/store', 'rxjs'].map((peer) => [peer, peer]),
      ),
    },
    loader: { '.html': 'copy' },
    bundle: true,
    minifyWhitespace: true,
    format: 'esm',
    // The fixture names features that a release may lack, and uses them with this build alone.
    logOverride: { 'import-is-undefined': 'silent' },
    outdir,
  });
  return outdir;
}

/** What runs outside a page. The Angular CLI has built the rest of the extension. */
async function buildScripts() {
  const options = { bundle: true, tsconfig: 'e2e/extension/tsconfig.json' };
  await build({
    ...options,
    entryPoints: ['e2e/extension/content.ts'],
    outdir: 'dist/e2e/extension',
  });
  await build({
    ...options,
    entryPoints: ['e2e/fixture/node-host.ts'],
    outfile: 'dist/e2e/node-host.mjs',
    platform: 'node',
    format: 'esm',
  });
  for (const version of [...releasesSince('1.2'), 'new']) {
    await build({
      ...options,
      entryPoints: ['e2e/fixture/node-visit.ts'],
      outfile: `dist/e2e/node-visit-${version}.mjs`,
      alias: aliasesTo(version === 'new' ? 'dist' : released(version)),
      external: ['pg'],
      platform: 'node',
      format: 'esm',
    });
  }
}

/** The app and the relay of the tests that number their writes. `RELEASE=1.2` runs those tests on that release. */
async function buildNumbered() {
  const release = process.env['RELEASE'];
  const packages = release ? released(release) : 'dist';
  const relay = resolve(packages, 'ngxs-message-relay/index.js');
  const options = {
    bundle: true,
    format: 'esm' as const,
    alias: { ...aliasesTo(packages), 'ngxs-message-relay': relay },
  };
  await build({
    ...options,
    entryPoints: ['e2e/numbered/page.entry.ts', 'e2e/numbered/index.html'],
    loader: { '.html': 'copy' },
    minifyWhitespace: true,
    splitting: true,
    outdir: 'dist/e2e/fixture/numbered',
  });
  await build({
    ...options,
    entryPoints: ['e2e/numbered/relay.ts'],
    outfile: 'dist/e2e/numbered-relay.mjs',
    external: ['pg', relay],
    platform: 'node',
  });
}

/** A `file:` page may load no module, so this one has its script inside. */
async function asOneFile(folder: string) {
  const script = (await readFile(`${folder}/page.entry.js`, 'utf8')).replace(
    /<(?=\/script|!--)/gi,
    '\\x3c',
  );
  await writeFile(
    `${folder}/file.html`,
    `<meta charset="utf-8"><app-root></app-root><script type="module">${script}</script>`,
  );
  return pathToFileURL(`${folder}/file.html`).href;
}

export default async function setUp() {
  for (const release of RELEASES) await buildFixture('fixture', released(release), release);
  await buildScripts();
  await buildNumbered();
  const folders = {
    DEMO_URL: 'dist/testapp',
    FIXTURE_URL: await buildFixture('fixture'),
    ECOSYSTEM_URL: await buildFixture('ecosystem'),
  };
  process.env['FILE_URL'] = await asOneFile(folders.FIXTURE_URL);
  const servers = [];
  for (const [name, folder] of Object.entries(folders)) {
    // A sandboxed frame has no origin, and loads even its own scripts across origins.
    const server = await serve(folder, { 'Access-Control-Allow-Origin': '*' }, shopApi);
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
