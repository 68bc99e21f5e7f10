// npm run bench -- [--write] [suite...]
// Prints each suite's tables. With --write they also replace the ones in the docs.
import { readFile, writeFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';

const SUITES = [
  'machine',
  'start-up',
  'changes',
  'cold',
  'tabs',
  'scaling',
  'dispatches',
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
const PAGES = ['docs/performance.md', 'docs/benchmarks.md'];

const { values, positionals } = parseArgs({
  options: { write: { type: 'boolean' } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !SUITES.includes(name));
if (unknown)
  throw new Error(`There is no suite "${unknown}". The suites are: ${SUITES.join(', ')}.`);

const formatting = { ...(await resolveConfig(PAGES[0])), parser: 'markdown' };
const tidy = (text) => format(text, formatting);

/** Replaces the text between a section's two markers, on the page that has them. */
async function writeSection(name, text) {
  const section = new RegExp(`(<!-- ${name} -->)[^]*(<!-- /${name} -->)`);
  for (const path of PAGES) {
    const page = await readFile(path, 'utf8');
    if (!section.test(page)) continue;
    const filled = page.replace(section, (_, open, close) => `${open}\n\n${text}\n\n${close}`);
    return writeFile(path, await tidy(filled));
  }
  throw new Error(
    `Add the markers <!-- ${name} --> and <!-- /${name} --> to ${PAGES.join(' or ')}.`,
  );
}

for (const name of positionals.length > 0 ? positionals : SUITES) {
  const { report, details, files = {} } = await (await import(`./suites/${name}.js`)).run();
  console.log(await tidy(`## ${name}\n\n${report}\n\n${details ?? ''}`));
  if (!values.write) continue;
  await writeSection(name, report);
  if (details) await writeSection(`${name}-details`, details);
  for (const [path, text] of Object.entries(files)) await writeFile(path, text);
}
