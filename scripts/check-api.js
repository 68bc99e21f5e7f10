// Compares the public API of the built packages with the reports in api/. --write renews them.
import { execFileSync } from 'node:child_process';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { build } from 'rolldown';
import { dts } from 'rolldown-plugin-dts';
import ts from 'typescript';
import { RELAY_COMMAND } from './processes.js';

/** One entry's declarations, with every type that they mention, less comments and private parts. */
async function declarationsOf(input) {
  const { output } = await build({
    input,
    external: /^[^./]/,
    plugins: [dts({ dtsOnly: true })],
    checks: { bundlerTimings: false },
    write: false,
  });
  const { statements } = ts.createSourceFile(
    'api.d.ts',
    output[0].code,
    ts.ScriptTarget.Latest,
    true,
  );
  const printer = ts.createPrinter({ removeComments: true });
  const printed = statements.map((one) =>
    printer.printNode(ts.EmitHint.Unspecified, one, one.getSourceFile()),
  );
  return `${printed.sort().join('\n')}\n`.replace(/^ +(private |static ɵ).*\n/gm, '');
}

const reports = {
  'ngxs-message-relay --help': execFileSync(process.execPath, [RELAY_COMMAND, '--help'], {
    encoding: 'utf8',
  }),
};
for (const name of ['ngxs-message-plugin', 'ngxs-message-relay']) {
  const { exports } = JSON.parse(await readFile(`dist/${name}/package.json`, 'utf8'));
  for (const [entry, { types }] of Object.entries(exports)) {
    if (types) reports[name + entry.slice(1)] = await declarationsOf(`./dist/${name}/${types}`);
  }
}

await mkdir('api', { recursive: true });
for (const [name, report] of Object.entries(reports)) {
  const path = `api/${name.replace(/\W+/g, '-')}.txt`;
  if (process.argv.includes('--write')) await writeFile(path, report);
  if ((await readFile(path, 'utf8').catch(() => '')) === report) continue;
  console.error(
    `The API of ${name} differs from ${path}. If that is meant, and breaks nobody, run "npm run api:write".`,
  );
  process.exitCode = 1;
}
