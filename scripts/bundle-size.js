// What an entry adds to a production app: linked, minified and gzipped, with its dependencies and
// without its peers.
import { readFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import linker from '@angular/compiler-cli/linker/babel';
import { transformAsync } from '@babel/core';
import { build } from 'esbuild';

const PRODUCTION = { ngDevMode: 'false', ngJitMode: 'false' };

/** Turns partial declarations into what the Angular CLI ships. */
const link = {
  name: 'angular-linker',
  setup(bundler) {
    bundler.onLoad({ filter: /fesm2022.*\.mjs$/ }, async ({ path }) => {
      const options = { filename: path, plugins: [linker], configFile: false, babelrc: false };
      return { contents: (await transformAsync(await readFile(path, 'utf8'), options)).code };
    });
  },
};

/** @param external more packages to leave out */
export async function bundleSize(contents, external, define) {
  return gzipSync(await bundle(contents, external, define), { level: 9 }).length;
}

export async function bundle(contents, external = [], define = PRODUCTION) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: '.' },
    external: ['@angular/*', '@ngxs/*', 'rxjs', ...external],
    define,
    plugins: [link],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  return outputFiles[0].text;
}

/** @param entry such as `/client`, or nothing for the main entry */
export function importOf(names, entry = '') {
  return `export { ${names} } from './dist/ngxs-message-plugin/fesm2022/ngxs-message-plugin${entry.replace('/', '-')}.mjs';`;
}

/** In bytes. Where a target is missed, the budget keeps the miss from growing. */
export const SIZES = [
  { name: 'withNgxsChild', target: 17_000, budget: 25_500 },
  { name: 'withNgxsHost', target: 25_000, budget: 31_200 },
  { name: 'withNgxsMessagePlugin', target: 32_000, budget: 42_200 },
  { name: 'createClient', entry: '/client', target: 12_000, budget: 17_800 },
];
