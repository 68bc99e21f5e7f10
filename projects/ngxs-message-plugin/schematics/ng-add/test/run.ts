import { callRule, Tree } from '@angular-devkit/schematics';
import { firstValueFrom } from 'rxjs';
import { ngAdd } from '..';
import { parse } from '../find-store';
import { findStates } from '../states/find-states';
import { readApp, sourcePathsUnder } from '../workspace';

/** The texts of files by their paths, which start from `src`. */
type Files = Record<string, string>;

export const APP = { projectType: 'application', root: '', sourceRoot: 'src' };
export const STORE = `import { NgxsModule, provideStore } from '@ngxs/store';\n`;
export const STATE = `import { State, StateToken } from '@ngxs/store';\n`;

/** Returns the source of a file with one state, whose class is `CartState` for the name `cart`. */
export function state(name: string, defaults = '{}', model = 'any'): string {
  const className = `${name[0].toUpperCase()}${name.slice(1)}State`;
  return `${STATE}@State<${model}>({ name: '${name}', defaults: ${defaults} }) export class ${className} {}\n`;
}

/** Runs the schematic, and returns its output and the new text of the first file. */
export async function run(files: Files, options = {}, projects?: object, moreContext = {}) {
  const tree = workspaceOf(files, projects);
  const said: string[] = [];
  const warnings: string[] = [];
  const logger = {
    info: (text: string) => said.push(text),
    warn: (text: string) => warnings.push(text),
  };
  const context: any = { logger, ...moreContext };
  await firstValueFrom(callRule(ngAdd({ role: 'auto', ...options }), tree, context) as any);
  const text = String(tree.read(`src/${Object.keys(files)[0]}`));
  return { said: said.join('\n'), warnings, text };
}

export async function statesIn(files: Files, projects?: object) {
  const tree = workspaceOf(files, projects);
  const sources = sourcePathsUnder(tree.getDir('src')).map((path) =>
    parse(path, tree.readText(path)),
  );
  return findStates(tree, await readApp(tree, 'shop'), sources);
}

function workspaceOf(files: Files, projects: object = { shop: APP }): Tree {
  const tree = Tree.empty();
  tree.create('angular.json', JSON.stringify({ version: 1, projects }));
  for (const [name, text] of Object.entries(files)) tree.create(`src/${name}`, text);
  return tree;
}
