import { globSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';

export const PAGES = globSync(['*.md', 'docs/*.md', 'projects/*/README.md']);

export const read = (page) => readFileSync(page, 'utf8');

export const anchorsIn = (text) =>
  [...text.matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

/** The code of each TypeScript sample, by the file that its first line names, or else by its page and heading. */
export function docSamples() {
  const samples = new Map();
  for (const page of PAGES) {
    const text = read(page);
    for (const { 1: code, index } of text.matchAll(/^```ts\n([^]*?)^```/gm)) {
      const name =
        /^\/\/ ([\w.]+)\.ts\n/.exec(code)?.[1] ??
        `${basename(page, '.md')}.${anchorsIn(text.slice(0, index)).at(-1)}`;
      if (samples.has(name)) throw new Error(`Two samples are ${name}. Start one with // name.ts`);
      samples.set(name, code);
    }
  }
  return samples;
}
