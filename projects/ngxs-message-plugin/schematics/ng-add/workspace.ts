import { type DirEntry, SchematicsException, type Tree } from '@angular-devkit/schematics';
import { type ProjectDefinition, readWorkspace } from '@schematics/angular/utility';

/** Where the code of an application is. */
export interface App {
  readonly sourceRoot: string;
  /** The source roots of the workspace's libraries. */
  readonly libraryRoots: readonly string[];
  readonly tsConfig: string | undefined;
}

const NOT_THE_APP = /\.(spec|test|stories|cy|server|d)\.ts$/;
const MOCK = /[.-](mock|stub|fake|fixture)s?\.ts$|\/(__)?mocks?(__)?\//;
const TEST_HELPER =
  /^(mock|stub|fake)s?[.-]|^(test(ing)?-(setup|utils?|helpers?)|setup-(jest|vitest|tests?)|test)\.ts$/;
const SKIPPED_FOLDER = /^(node_modules|(__)?(mocks?|tests?|testing|fixtures)(__)?)$/;

/** Finds the application of that name, or the only application if no name is given. */
export async function readApp(tree: Tree, name: string | undefined): Promise<App> {
  const projects = [...(await readWorkspace(tree)).projects];
  const ofType = (type: string): typeof projects =>
    projects.filter(([, { extensions }]) => extensions['projectType'] === type);

  const apps = ofType('application');
  const chosen = apps.filter(([appName]) => name === undefined || appName === name);
  if (chosen.length !== 1) {
    const names = apps.map(([appName]) => appName).join(', ') || 'none';
    throw new SchematicsException(
      `Name an application with --project. This workspace has: ${names}.`,
    );
  }
  const [[, app]] = chosen;
  return {
    sourceRoot: sourceRootOf(app),
    libraryRoots: ofType('library').map(([, library]) => sourceRootOf(library)),
    tsConfig: tsConfigOf(tree, app),
  };
}

/** Lists the TypeScript files under a folder, without the tests and their helpers. */
export function sourcePathsUnder(folder: DirEntry): string[] {
  const files = folder.subfiles.filter(
    (name) => name.endsWith('.ts') && !isTestCode(name) && !TEST_HELPER.test(name),
  );
  const folders = folder.subdirs.filter((name) => !SKIPPED_FOLDER.test(name));
  return [
    ...files.map((name) => `${folder.path.replace(/\/$/, '')}/${name}`),
    ...folders.flatMap((name) => sourcePathsUnder(folder.dir(name))),
  ];
}

/** Such a file is no part of the page, even if a barrel that the app imports exports it. */
export function isTestCode(path: string): boolean {
  return NOT_THE_APP.test(path) || MOCK.test(path);
}

function sourceRootOf({ sourceRoot, root }: ProjectDefinition): string {
  return sourceRoot ?? `${root}/src`;
}

function tsConfigOf(tree: Tree, { targets, root }: ProjectDefinition): string | undefined {
  const ofBuild = targets.get('build')?.options?.['tsConfig'];
  return [ofBuild, `${root}/tsconfig.app.json`, 'tsconfig.json', 'tsconfig.base.json']
    .filter((path) => typeof path === 'string')
    .find((path) => tree.exists(path));
}
