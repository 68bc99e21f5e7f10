import {
  type Rule,
  type SchematicContext,
  SchematicsException,
  type Tree,
} from '@angular-devkit/schematics';
import type ts from 'typescript';
import { addPlugin, fillEmptyTabs } from './add-plugin';
import { findPlace } from './find-place';
import { findEmptyTabs, findStores, hasPlugin, parse, startsHost } from './find-store';
import { askWhichToShare } from './sharing/ask';
import { localFieldsOf } from './sharing/local-fields';
import { matchNames, parseShare } from './sharing/names';
import { reportOnSharing, warningAboutUnnamed } from './sharing/report';
import { type Role, type Setup, snippetsFor } from './snippets';
import { findStates } from './states/find-states';
import { type App, readApp, sourcePathsUnder } from './workspace';

interface Options {
  readonly project?: string;
  readonly role: Role;
  readonly share?: string;
}

/** What one run of the schematic works with. */
interface Run {
  readonly tree: Tree;
  readonly context: SchematicContext;
  readonly app: App;
  /** The files of the app's page. */
  readonly files: readonly ts.SourceFile[];
  readonly role: Role;
  /** The names in `--share`, if that flag was given. */
  readonly requested: readonly string[] | undefined;
}

/** A setup, and what to tell the user once it is written. */
interface Plan {
  readonly setup: Setup;
  readonly report?: string;
}

export function ngAdd({ project, role, share }: Options): Rule {
  return async (tree, context) => {
    const requested = share === undefined ? undefined : parseShare(share);
    const app = await readApp(tree, project);
    // `readText` would drop a byte order mark.
    const files = sourcePathsUnder(tree.getDir(app.sourceRoot))
      .map((path) => parse(path, String(tree.read(path))))
      .filter((file) => !startsHost(file));

    const run = { tree, context, app, files, role, requested };
    const installedIn = files.find(hasPlugin);
    await (installedIn ? completeSetup(run, installedIn) : install(run));
  };
}

async function install(run: Run): Promise<void> {
  const stores = run.files.flatMap(findStores);
  const files = stores.map(({ call }) => call.getSourceFile());
  const place = stores.length === 1 ? findPlace(stores[0], run.role) : undefined;
  if (!place) throw cannotInstall(run, files);

  const { setup, report } = run.role === 'auto' ? await planTabs(run) : { setup: asGiven(run) };
  run.tree.overwrite(files[0].fileName, addPlugin(files[0], place, setup));
  if (report) run.context.logger.info(report);
}

/** A second run fills in a list that the first run left empty, and changes nothing else. */
async function completeSetup(run: Run, file: ts.SourceFile): Promise<void> {
  const { logger } = run.context;
  const emptyTabs = run.role === 'auto' ? findEmptyTabs(file) : undefined;
  const plan = emptyTabs && (await planTabs(run));

  if (emptyTabs && plan?.setup.shared.length) {
    run.tree.overwrite(file.fileName, fillEmptyTabs(emptyTabs, plan.setup));
  } else {
    logger.info(`The message plugin is set up already, in ${file.fileName}.`);
  }
  if (plan?.report) logger.info(plan.report);
}

async function planTabs({ tree, context, app, files, requested }: Run): Promise<Plan> {
  const { states, unnamed } = findStates(tree, app, files);
  if (unnamed.length > 0) context.logger.warn(warningAboutUnnamed(unnamed));

  const chosen = requested ?? (await askWhichToShare(context, states));
  const { shared, warnings } = matchNames(chosen, states);
  for (const warning of warnings) context.logger.warn(warning);

  const localFields = states.filter(({ name }) => shared.includes(name)).flatMap(localFieldsOf);
  const setup: Setup = { role: 'auto', shared, localFields };
  return { setup, report: reportOnSharing(setup, states) };
}

function asGiven({ role, requested = [] }: Run): Setup {
  return { role, shared: requested, localFields: [] };
}

function cannotInstall(run: Run, files: readonly ts.SourceFile[]): SchematicsException {
  const places = files.map(({ fileName }) => fileName);
  const problem =
    places.length === 0
      ? `Found no NGXS store under ${run.app.sourceRoot}. Set one up ("ng add @ngxs/store") and run this again.`
      : `Cannot tell where the plugin belongs in ${places.join(' and ')}.`;
  const { provider, module } = snippetsFor(asGiven(run));
  const withModules =
    run.role === 'auto' ? 'to the providers of the NgModule that imports' : `${module} after`;
  return new SchematicsException(
    `${problem}\nTo do it by hand, add ${provider} to provideStore(...), or ${withModules} NgxsModule.forRoot(...). All of it comes from 'ngxs-message-plugin'.`,
  );
}
