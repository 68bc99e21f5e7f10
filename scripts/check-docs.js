// Follows each link in the docs, and checks that a test runs each sample.
import { existsSync, globSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { anchorsIn, docSamples, PAGES, read } from './doc-pages.js';

for (const page of PAGES) {
  for (const [link, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
    const target = path ? join(dirname(page), path) : page;
    if (existsSync(target) && (!anchor || anchorsIn(read(target)).includes(anchor))) continue;
    throw new Error(`${page} has a broken link: ${link}`);
  }
}

const specs = globSync('e2e/docs/*.spec.ts').map(read).join('');
const untested = [...docSamples().keys()].filter((name) => !specs.includes(`'@${name}'`));
if (untested.length > 0) {
  throw new Error(`No test in e2e/docs has the tag of these samples: @${untested.join(', @')}`);
}
