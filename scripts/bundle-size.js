// What an entry adds to a production app: linked, minified and gzipped, with its dependencies and
// without its peers.
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import linker from '@angular/compiler-cli/linker/babel';
import { transformAsync } from '@babel/core';
import { build } from 'esbuild';

const PRODUCTION = { ngDevMode: 'false', ngJitMode: 'false' };

/** Many bundles share each file, and linking is most of their cost. */
const linkedFiles = new Map();

async function linkFile(path) {
  const options = { filename: path, plugins: [linker], configFile: false, babelrc: false };
  return { contents: (await transformAsync(await readFile(path, 'utf8'), options)).code };
}

/** Turns partial declarations into what the Angular CLI ships. */
const link = {
  name: 'angular-linker',
  setup(bundler) {
    bundler.onLoad({ filter: /fesm2022.*\.mjs$/ }, ({ path }) => {
      if (!linkedFiles.has(path)) linkedFiles.set(path, linkFile(path));
      return linkedFiles.get(path);
    });
  },
};

/**
 * Returns the code of the first load, and that of the chunks which are imported later.
 * @param options With `splitting`, each `import()` makes a chunk.
 */
export async function bundle(contents, options = {}) {
  const { define = PRODUCTION, splitting = contents.includes('withNgxsTabs') } = options;
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: '.' },
    external: ['@angular/*', '@ngxs/*', 'rxjs'],
    define,
    plugins: [link],
    bundle: true,
    minify: true,
    format: 'esm',
    splitting,
    outdir: 'chunks',
    metafile: true,
    write: false,
  });
  const codeOf = (chunk) => outputFiles.find(({ path }) => path === resolve(chunk)).text;
  const importedBy = (chunks, kinds) => {
    const found = new Set(chunks);
    for (const chunk of found) {
      for (const { path, kind, external } of metafile.outputs[chunk].imports) {
        if (!external && kinds.includes(kind)) found.add(path);
      }
    }
    return found;
  };
  const first = importedBy(['chunks/stdin.js'], ['import-statement']);
  const later = importedBy(first, ['import-statement', 'dynamic-import']).difference(first);
  return { first: [...first].map(codeOf), later: [...later].map(codeOf) };
}

/** The bytes before compression, which are what Angular's budgets count. */
export function minifiedSize(chunks) {
  return chunks.reduce((sum, code) => sum + Buffer.byteLength(code), 0);
}

/** Each chunk is a response of its own, and is compressed alone. */
export function gzippedSize(chunks) {
  return chunks.reduce((sum, code) => sum + gzipSync(code, { level: 9 }).length, 0);
}

export async function bundleSize(contents, options) {
  const { first, later } = await bundle(contents, options);
  return gzippedSize([...first, ...later]);
}

/** @param entry such as `/client`, or nothing for the main entry */
export function importOf(names, entry = '') {
  return `export { ${names} } from './dist/ngxs-message-plugin/fesm2022/ngxs-message-plugin${entry.replace('/', '-')}.mjs';`;
}
