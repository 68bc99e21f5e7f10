import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import ts from 'typescript';

/** The code of scripts, by their file names. */
type Scripts = ReadonlyMap<string, string>;

export interface Bundle {
  /** The scripts that the page runs or preloads, and all that they import statically. */
  readonly initial: Scripts;
  /**
   * The other scripts that the page can reach. The folder may hold more: esbuild writes a chunk for
   * every `import()` that it has read, even for one in code that it then drops as unused.
   */
  readonly lazy: Scripts;
}

/** Text that only the code of one part has. */
const MARKS = {
  host: 'The host sends no state',
  diff: 'reentered',
  child: 'No host has answered yet',
  election: 'ifAvailable',
  advice: 'Serve it over HTTPS',
};

export function partsIn(scripts: Scripts): string[] {
  const code = [...scripts.values()].join('\n');
  return Object.entries(MARKS)
    .filter(([, mark]) => code.includes(mark))
    .map(([part]) => part);
}

/** Sorts the scripts in the folder of an `ng build` by when a page with this HTML loads them. */
export function readBundle(folder: string, html: string): Bundle {
  const tags = html.matchAll(/<(?:script|link)\b[^>]* (?:src|href)="([^"]+\.js)"/g);
  const roots = Array.from(tags, ([, url]) => url);
  if (roots.length === 0) throw new Error(`Found no script in this page: ${html}`);

  const initial = readReachable(folder, roots, staticImportsOf);
  const all = readReachable(folder, roots, allImportsOf);
  return { initial, lazy: new Map([...all].filter(([name]) => !initial.has(name))) };
}

function readReachable(
  folder: string,
  roots: readonly string[],
  importsOf: (code: string) => string[],
): Scripts {
  const scripts = new Map<string, string>();
  const visit = (url: string): void => {
    const name = basename(url);
    if (scripts.has(name)) return;
    const code = readFileSync(join(folder, name), 'utf8');
    scripts.set(name, code);
    importsOf(code).forEach(visit);
  };
  roots.forEach(visit);
  return scripts;
}

function allImportsOf(code: string): string[] {
  return Array.from(code.matchAll(/["'`](\.\/[\w-]+\.js)["'`]/g), ([, url]) => url);
}

function staticImportsOf(code: string): string[] {
  const { statements } = ts.createSourceFile('script.js', code, ts.ScriptTarget.Latest);
  return statements
    .filter((statement) => ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement))
    .flatMap(({ moduleSpecifier: from }) => (from && ts.isStringLiteral(from) ? [from.text] : []));
}
