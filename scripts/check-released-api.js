// Has the compiler check that a program written against any released API fits the built packages.
import { execFileSync, execSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import ts from 'typescript';
import { RELAY_COMMAND } from './processes.js';
import { released, RELEASES } from './released.js';

const FOLDER = 'dist/released-api';

const reportOf = (release, name) =>
  readFileSync(`${released(release)}/api/${name.replace(/\W+/g, '-')}.txt`, 'utf8');
const exportsOf = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')).exports;

/**
 * A value has to do all that it did. A program may both make and take a type, so that has to fit
 * both ways, and keep even its optional members.
 */
function* claimsAbout(report) {
  const program = ts.createProgram([report], { noResolve: true, noLib: true });
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(report));
  for (const symbol of checker.getExportsOfModule(module)) {
    const { name } = symbol;
    const { flags } = ts.skipAlias(symbol, checker);
    if (flags & ts.SymbolFlags.Value) yield `typeof Now.${name}, typeof Then.${name}`;
    if (!(flags & ts.SymbolFlags.Type)) continue;
    yield `Now.${name}, Then.${name}`;
    yield `keyof Then.${name}, keyof Now.${name}`;
    // Of the classes, a program implements only the abstract ones.
    const isConcrete = new RegExp(`declare class ${name}\\b`).test(readFileSync(report, 'utf8'));
    if (!isConcrete) yield `Then.${name}, Now.${name}`;
  }
}

function writeCheck(release, entry, types) {
  const file = `${entry.replace('/', '-')}-${release}`;
  const built = types.replace(/\.d\.ts$/, '');
  // The released docs say that error codes may be added. None may go.
  const report = reportOf(release, entry).replace(
    'type SyncErrorCode =',
    `$& import('${built}').SyncErrorCode |`,
  );
  writeFileSync(`${FOLDER}/${file}.then.ts`, report);
  const claims = [...claimsAbout(`${FOLDER}/${file}.then.ts`)];
  if (claims.length === 0) throw new Error(`The released report of ${entry} exports nothing.`);
  const lines = [
    `import type * as Then from './${file}.then';`,
    `import type * as Now from '${built}';`,
    'type Fits<Given extends Wanted, Wanted> = Given;',
    ...claims.map((claim, index) => `export type Claim${index} = Fits<${claim}>;`),
  ];
  writeFileSync(`${FOLDER}/${file}.ts`, lines.join('\n'));
  return claims.length;
}

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });

function writeChecks(release, name) {
  const current = exportsOf(`dist/${name}`);
  let count = 0;
  for (const [path, { types }] of Object.entries(exportsOf(`${released(release)}/${name}`))) {
    if (!current[path]) throw new Error(`${name} no longer exports "${path}".`);
    if (!types) continue;
    count += writeCheck(release, name + path.slice(1), `../${name}/${current[path].types}`);
  }
  return count;
}

function checkFlags(release) {
  const settingsIn = (help) => new Set(help.match(/--[a-z-]+|RELAY_\w+/g));
  const help = execFileSync(process.execPath, [RELAY_COMMAND, '--help'], { encoding: 'utf8' });
  const promised = settingsIn(reportOf(release, 'ngxs-message-relay --help'));
  const lost = promised.difference(settingsIn(help));
  if (lost.size > 0) throw new Error(`The relay no longer takes ${[...lost].join(', ')}.`);
}

let count = 0;
for (const release of RELEASES) {
  count += writeChecks(release, 'ngxs-message-plugin') + writeChecks(release, 'ngxs-message-relay');
  checkFlags(release);
}
const config = { extends: '../../tsconfig.json', include: ['*.ts'], exclude: [] };
writeFileSync(`${FOLDER}/tsconfig.json`, JSON.stringify(config));
execSync(`tsc --noEmit --pretty -p ${FOLDER}`, { stdio: 'inherit' });

console.log(
  `The build fits releases ${new Intl.ListFormat('en').format(RELEASES)} in ${count} type checks, and has their flags.`,
);
