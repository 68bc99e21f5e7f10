import { readFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import ts from 'typescript';
import { parse } from '../find-store';
import { type App, sourcePathsUnder } from '../workspace';

/** The name under which the program knows the types of the language, such as `Array` and `Record`. */
export const STANDARD_LIBRARY = '/standard-library.d.ts';

/**
 * Loads the app's files, the workspace's libraries, and whatever they import from the workspace.
 * Packages stay unresolved, because reading their types would take far longer than all the rest.
 */
export function createProgram(tree: Tree, app: App, files: readonly ts.SourceFile[]): ts.Program {
  const workspace = workspaceHost(tree);
  const parsed = new Map([...files, standardLibrary()].map((file) => [file.fileName, file]));
  const libraryPaths = app.libraryRoots.flatMap((root) => sourcePathsUnder(tree.getDir(root)));

  const host: ts.CompilerHost = {
    fileExists: (path) => workspace.fileExists(path),
    readFile: (path) => workspace.readFile(path),
    getCurrentDirectory: () => '/',
    getSourceFile: (path) => parsed.get(path) ?? parse(path, workspace.readFile(path) ?? ''),
    getDefaultLibFileName: () => STANDARD_LIBRARY,
    getCanonicalFileName: (path) => path,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => '\n',
    writeFile: () => undefined,
  };
  const options: ts.CompilerOptions = {
    ...importAliasesOf(app, workspace),
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    noLib: true,
    types: [],
    // Without null checks, the type of `isSaving?: boolean | null` is simply `boolean`.
    strictNullChecks: false,
  };
  return ts.createProgram([...parsed.keys(), ...libraryPaths], options, host);
}

function workspaceHost(tree: Tree): ts.ParseConfigFileHost {
  const fileExists = (path: string): boolean => {
    if (path.includes('/node_modules/')) return false;
    try {
      return tree.get(path) !== null;
    } catch {
      // The tree throws for a folder, and for a path that leaves the workspace.
      return false;
    }
  };
  return {
    fileExists,
    readFile: (path) => (fileExists(path) ? tree.read(path)?.toString() : undefined),
    readDirectory: () => [],
    getCurrentDirectory: () => '/',
    useCaseSensitiveFileNames: true,
    onUnRecoverableConfigFileDiagnostic: () => undefined,
  };
}

function importAliasesOf({ tsConfig }: App, host: ts.ParseConfigFileHost): ts.CompilerOptions {
  if (tsConfig === undefined) return {};
  const config = ts.getParsedCommandLineOfConfigFile(posix.join('/', tsConfig), undefined, host);
  // `pathsBasePath` is the folder of the file that declares `paths`, which may be an extended one.
  const { baseUrl, paths, pathsBasePath } = config?.options ?? {};
  return { baseUrl, paths, pathsBasePath };
}

function standardLibrary(): ts.SourceFile {
  const path = join(dirname(ts.getDefaultLibFilePath({})), 'lib.es5.d.ts');
  return parse(STANDARD_LIBRARY, readFileSync(path, 'utf8'));
}
