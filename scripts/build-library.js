// Builds dist/ngxs-message-plugin.
//
// Angular's own library builder joins an entry point into one file. An app's bundler splits its chunks
// by file, so it would then put the engine that `withNgxsTabs` imports late into the initial bundle.
// Here each of the `PARTS` is built as an entry of its own, so a file holds only code that is needed together.
import { execSync } from 'node:child_process';
import { cp, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { build } from 'rolldown';
import { dts } from 'rolldown-plugin-dts';
import { shortNames } from './short-names/index.js';

const SOURCE = 'projects/ngxs-message-plugin';
const COMPILED = 'dist/compiled-library';
const PACKAGE = 'dist/ngxs-message-plugin';

/** What an app may take from the main entry without the rest. check-size.js notices one that is missing. */
const PARTS = [
  'src/setup/tabs',
  'src/setup/host',
  'src/setup/child',
  'src/setup/any-role',
  'src/setup/ngxs-message-plugin.module',
  'src/setup/is-message-type',
  'src/setup/message-port.service',
  'src/features/local-writes/with-local-writes',
  'src/features/persistence/index',
  'src/features/value-types/index',
  'browser/extension-transport',
  'browser/shared-worker-transport',
  'browser/wrappable-storage',
];

const manifest = JSON.parse(await readFile(`${SOURCE}/package.json`, 'utf8'));
const entries = Object.entries(manifest.exports).map(([path, source]) => {
  const name = manifest.name + path.slice(1).replace('/', '-');
  const compiled = resolve(COMPILED, source.replace(/\.ts$/, ''));
  return { path, name, compiled, types: `./types/${name}.d.ts`, code: `./fesm2022/${name}.mjs` };
});

/** Leads the source maps back to the TypeScript. */
const compilerMaps = {
  name: 'compiler-maps',
  async load(path) {
    if (!path.endsWith('.js') || !path.startsWith(resolve(COMPILED))) return undefined;
    const code = await readFile(path, 'utf8');
    return {
      code: code.replace(/^\/\/# sourceMappingURL=.*/m, ''),
      map: await readFile(`${path}.map`, 'utf8'),
    };
  },
};

/**
 * The diff runs filters of its own on jsondiffpatch's pipeline, and clears the stock ones at once. They
 * are most of that package, and none of its exports leaves them out. So it is built in, with each empty.
 */
const withoutStockFilters = {
  name: 'without-stock-filters',
  transform(code, path) {
    if (!/jsondiffpatch[/\\]lib[/\\]filters/.test(path)) return undefined;
    const names = Array.from(code.matchAll(/^export const (\w+)/gm), ([, name]) => name);
    return { code: names.map((name) => `export const ${name} = undefined;`).join('\n'), map: null };
  },
};

function bundle(extension, { input: more, ...options }) {
  const input = Object.fromEntries(
    entries.map(({ name, compiled }) => [name, compiled + extension]),
  );
  return build({
    input: { ...input, ...more },
    external: /^[^./]/,
    tsconfig: false,
    checks: { bundlerTimings: false },
    ...options,
  });
}

async function writeJson(path, value) {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, `${JSON.stringify(value, null, 2)}\n`);
}

async function writeManifests() {
  const [main, ...others] = entries;
  const exports = Object.fromEntries(
    entries.map(({ path, types, code }) => [path, { types, default: code }]),
  );
  await writeJson(`${PACKAGE}/package.json`, {
    ...manifest,
    type: 'module',
    main: main.code,
    module: main.code,
    types: main.types,
    exports: { ...exports, './package.json': { default: './package.json' } },
  });
  // For tools that do not read `exports`.
  for (const { path, types, code } of others) {
    await writeJson(join(PACKAGE, path, 'package.json'), {
      module: `.${code}`,
      types: `.${types}`,
    });
  }
}

for (const folder of [COMPILED, PACKAGE]) await rm(folder, { recursive: true, force: true });
execSync(`ngc -p ${SOURCE}/tsconfig.lib.json`, { stdio: 'inherit' });

const withShortNames = shortNames({
  tsconfig: `${SOURCE}/tsconfig.lib.json`,
  entries: Object.values(manifest.exports).map((source) => join(SOURCE, source)),
});
await bundle('.js', {
  input: Object.fromEntries(
    PARTS.map((path) => [`parts/${path.replace(/\W/g, '-')}`, resolve(COMPILED, `${path}.js`)]),
  ),
  preserveEntrySignatures: 'allow-extension',
  external: /^(?!jsondiffpatch$)[^./]/,
  plugins: [compilerMaps, withShortNames, withoutStockFilters],
  treeshake: { moduleSideEffects: false },
  // A second pass drops the imports that inlining leaves empty, which a bundler would warn of.
  optimization: { inlineConst: { mode: 'all', pass: 2 } },
  experimental: { attachDebugInfo: 'none' },
  output: {
    dir: `${PACKAGE}/fesm2022`,
    chunkFileNames: 'chunks/[name]-[hash].mjs',
    minifyInternalExports: false,
    entryFileNames: '[name].mjs',
    sourcemap: true,
    comments: { jsdoc: false },
  },
});
await bundle('.d.ts', {
  plugins: [dts({ dtsOnly: true })],
  output: {
    dir: `${PACKAGE}/types`,
    entryFileNames: '[name].d.ts',
    chunkFileNames: '[name]-[hash].d.ts',
  },
});
await writeManifests();
await cp('LICENSE', `${PACKAGE}/LICENSE`);
for (const file of ['README.md', 'LICENSE-jsondiffpatch']) {
  await cp(`${SOURCE}/${file}`, `${PACKAGE}/${file}`);
}
await rm(COMPILED, { recursive: true });
