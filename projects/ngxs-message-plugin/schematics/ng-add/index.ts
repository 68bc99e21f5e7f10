import {
  type DirEntry,
  type Rule,
  SchematicsException,
  type Tree,
} from '@angular-devkit/schematics';
import { readWorkspace } from '@schematics/angular/utility';
import { findStores, hasPlugin, parse, startsHost } from './find-store';
import { addPlugin, type Role, snippetsFor } from './add-plugin';

interface Options {
  readonly project?: string;
  readonly role: Role;
  readonly share?: string;
}

const NOT_THE_APP = /\.(spec|test|stories|cy|server|d)\.ts$/;

export function ngAdd({ project, role, share = '' }: Options): Rule {
  return async (tree, { logger }) => {
    const setup = { role, shared: stateNamesIn(share) };
    const root = await sourceRootOf(tree, project);
    // Not `readText`, which would drop a byte order mark.
    const files = pathsUnder(tree.getDir(root))
      .map((path) => parse(path, String(tree.read(path))))
      .filter((file) => !startsHost(file));
    const ready = files.find(hasPlugin);
    if (ready) return logger.info(`The message plugin is set up already, in ${ready.fileName}.`);

    const stores = files.flatMap(findStores);
    const edited = stores.length === 1 ? addPlugin(stores[0], setup) : undefined;
    const places = stores.map(({ call }) => call.getSourceFile().fileName);
    if (edited !== undefined) return tree.overwrite(places[0], edited);

    const problem =
      places.length === 0
        ? `Found no NGXS store under ${root}. Set one up ("ng add @ngxs/store") and run this again.`
        : `Cannot tell where the plugin belongs in ${places.join(' and ')}.`;
    const { provider, module } = snippetsFor(setup);
    throw new SchematicsException(
      `${problem}\nTo do it by hand, add ${provider} to provideStore(...), or ${module} after NgxsModule.forRoot(...). All of it comes from 'ngxs-message-plugin'.`,
    );
  };
}

function stateNamesIn(list: string): string[] {
  const names = list.split(/[\s,]+/).filter(Boolean);
  const wrong = names.find((name) => !/^\w+$/.test(name));
  if (wrong === undefined) return [...new Set(names)];
  throw new SchematicsException(
    `--share takes the names of top-level states, such as "session,cart". "${wrong}" is not one.`,
  );
}

async function sourceRootOf(tree: Tree, name?: string): Promise<string> {
  const apps = [...(await readWorkspace(tree)).projects].filter(
    ([, { extensions }]) => extensions['projectType'] === 'application',
  );
  const chosen = apps.filter(([appName]) => name === undefined || appName === name);
  if (chosen.length !== 1) {
    const names = apps.map(([appName]) => appName).join(', ') || 'none';
    throw new SchematicsException(
      `Name an application with --project. This workspace has: ${names}.`,
    );
  }
  const [[, { sourceRoot, root }]] = chosen;
  return sourceRoot ?? `${root}/src`;
}

function pathsUnder(folder: DirEntry): string[] {
  const own = folder.subfiles.filter((name) => name.endsWith('.ts') && !NOT_THE_APP.test(name));
  const nested = folder.subdirs.filter((name) => name !== 'node_modules');
  return [
    ...own.map((name) => `${folder.path}/${name}`),
    ...nested.flatMap((name) => pathsUnder(folder.dir(name))),
  ];
}
