// npm run bench -- [--write] [suite...]
// Prints each suite's tables. With --write they also replace the ones in docs/performance.md.
import { readFile, writeFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';

const SUITES = [
  'machine',
  'changes',
  'cold',
  'tabs',
  'scaling',
  'dispatches',
  'profile',
  'writes',
  'merge',
  'hidden',
  'storage',
  'heap',
  'takeover',
  'relay',
  'strain',
  'rooms',
  'codecs',
  'size',
];
const PAGE = 'docs/performance.md';

const { values, positionals } = parseArgs({
  options: { write: { type: 'boolean' } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !SUITES.includes(name));
if (unknown)
  throw new Error(`There is no suite "${unknown}". The suites are: ${SUITES.join(', ')}.`);

const tidy = async (text) => format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE });

async function writeSection(name, text) {
  const section = new RegExp(`(<!-- ${name} -->)[^]*(<!-- /${name} -->)`);
  const page = await readFile(PAGE, 'utf8');
  if (!section.test(page)) throw new Error(`${PAGE} has no section "${name}".`);
  const filled = page.replace(section, (_, open, close) => `${open}\n\n${text}\n\n${close}`);
  await writeFile(PAGE, await tidy(filled));
}

for (const name of positionals.length > 0 ? positionals : SUITES) {
  const { report, details, files = {} } = await (await import(`./suites/${name}.js`)).run();
  console.log(await tidy(`## ${name}\n\n${report}\n\n${details ?? ''}`));
  if (!values.write) continue;
  await writeSection(name, report);
  if (details) await writeSection(`${name}-details`, details);
  for (const [path, text] of Object.entries(files)) await writeFile(path, text);
}
