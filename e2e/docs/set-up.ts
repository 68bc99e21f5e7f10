// Writes the docs' samples beside a copy of the sample app, and builds them as their reader would.
import { execSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { docSamples, read } from '../../scripts/doc-pages.js';

const SOURCE = 'dist/doc-samples';
const NOT_FOR_THE_PAGE = /from '(node:http|jose|vitest|ngxs-message-plugin\/client)'/;
const LEFT_TO_NODE = read('docs/rooms.md')
  .match(/--external-dependencies=\S+/g)!
  .join(' ');

export default function setUp() {
  rmSync(SOURCE, { recursive: true, force: true });
  cpSync('docs/sample-app', SOURCE, { recursive: true });
  const loaders = [];
  for (const [name, code] of docSamples()) {
    writeFileSync(`${SOURCE}/${name}.ts`, code);
    if (!NOT_FOR_THE_PAGE.test(code)) loaders.push(`'@${name}': () => import('./${name}')`);
  }
  writeFileSync(`${SOURCE}/samples.ts`, `export const SAMPLES = { ${loaders.join(',\n')} };`);

  for (const entry of ['page', 'main', 'server', 'rooms', 'extension']) {
    const flags = `--browser ${SOURCE}/${entry}.ts --output-path dist/docs/${entry}`;
    const external = entry === 'rooms' ? LEFT_TO_NODE : '';
    execSync(`ng build docs ${flags} ${external}`, {
      // The first build checks the types of all the samples.
      env: { ...process.env, NG_BUILD_TYPE_CHECK: String(entry === 'page') },
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  }
  const manifest = /^```json\n([^]*?)^```/m.exec(read('docs/headless.md'))![1];
  writeFileSync('dist/docs/extension/browser/manifest.json', manifest);
}
