import { readdir, readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import ts from 'typescript';

/** The code of scripts, by their file names. */
type Scripts = ReadonlyMap<string, string>;

export interface Bundle {
  /** The scripts that the page runs or preloads, and all that they import statically. */
  readonly initial: Scripts;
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
export async function readBundle(folder: string, html: string): Promise<Bundle> {
  const lazy = new Map<string, string>();
  for (const name of await readdir(folder)) {
    if (name.endsWith('.js')) lazy.set(name, await readFile(join(folder, name), 'utf8'));
  }

  const initial = new Map<string, string>();
  const markAsInitial = (url: string): void => {
    const name = basename(url);
    if (initial.has(name)) return;
    const code = lazy.get(name);
    if (code === undefined) throw new Error(`The page loads ${url}, which is not in ${folder}.`);
    lazy.delete(name);
    initial.set(name, code);
    staticImportsOf(code).forEach(markAsInitial);
  };
  for (const [, url] of html.matchAll(/<(?:script|link)\b[^>]* (?:src|href)="([^"]+\.js)"/g)) {
    markAsInitial(url);
  }
  if (initial.size === 0) throw new Error(`Found no script in this page: ${html}`);
  return { initial, lazy };
}

function staticImportsOf(code: string): string[] {
  const { statements } = ts.createSourceFile('script.js', code, ts.ScriptTarget.Latest);
  return statements
    .filter((statement) => ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement))
    .flatMap(({ moduleSpecifier: from }) => (from && ts.isStringLiteral(from) ? [from.text] : []));
}
