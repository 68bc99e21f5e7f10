// Compiles each TypeScript sample of the docs against the built packages, and follows each link.
import { execSync } from 'node:child_process';
import { existsSync, globSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const SAMPLES = 'dist/doc-samples';

const read = (page) => readFileSync(page, 'utf8');
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
const anchorsIn = (page) =>
  [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, text]) => anchorOf(text));

rmSync(SAMPLES, { recursive: true, force: true });
mkdirSync(SAMPLES, { recursive: true });

for (const page of ['README.md', ...globSync('docs/*.md')]) {
  const text = read(page);
  for (const { 1: code, index } of text.matchAll(/^```ts\n([^]*?)^```/gm)) {
    const line = text.slice(0, index).split('\n').length;
    const name = /^\/\/ (\w+\.ts)\n/.exec(code)?.[1] ?? `${basename(page, '.md')}-line-${line}.ts`;
    writeFileSync(`${SAMPLES}/${name}`, code);
  }
  for (const [link, path, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
    const target = path ? join(dirname(page), path) : page;
    if (existsSync(target) && (!anchor || anchorsIn(target).includes(anchor))) continue;
    throw new Error(`${page} has a broken link: ${link}`);
  }
}

execSync('ngc -p docs/sample-app/tsconfig.json', { stdio: 'inherit' });
