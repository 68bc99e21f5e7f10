import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { type BrowserContext, expect, type Page } from '@playwright/test';
import { type Bundle, partsIn, readBundle } from './bundle';
import { type Scratch, test } from './scratch';
import { serveApp, type Site } from './site';

interface Consumer {
  readonly angular: string;
  readonly ngxs: string;
  readonly from: 'tarball' | 'git';
  readonly modules?: boolean;
  readonly ssr?: boolean;
}

/** The oldest release of each major version that the peer ranges admit. */
const OLDEST: Consumer[] = [
  { angular: '~20.0.0', ngxs: '20.0.2', from: 'tarball', modules: true },
  { angular: '~21.0.0', ngxs: '21.0.0', from: 'tarball' },
  { angular: '~22.0.0', ngxs: '22.0.0', from: 'tarball' },
];
const FROM_GIT: Consumer = { angular: '~22.2.0', ngxs: '22.0.0', from: 'git', ssr: true };

const BROWSER_FILES = 'dist/app/browser';
const ENGINE = ['host', 'diff', 'child', 'election'];

/** Without this option NGXS builds its selectors with `new Function`, which a strict policy forbids. */
const STORE_OPTIONS = '{ compatibility: { strictContentSecurityPolicy: true } }';

async function createApp(app: Scratch, { angular, ngxs, modules = false, ssr = false }: Consumer) {
  const flags = `--directory . --defaults --skip-git --skip-install --skip-tests --standalone=${!modules} --ssr=${ssr}`;
  await app.run(`npx --yes "@angular/cli@${angular}" new app ${flags}`);
  await app.edit('package.json', (text) =>
    text.replace(/("@angular\/[\w-]+": )"[^"]+"/g, `$1"${angular}"`),
  );
  await app.run(`npm install --save-exact "@ngxs/store@${ngxs}"`);

  await cp('consumers/app', app.path('src/app'), { recursive: true });
  await app.edit('src/app/app.ts', (text) =>
    text.replace('standalone: true', `standalone: ${!modules}`),
  );
  const [file, name, list, call] = modules
    ? ['app-module.ts', 'NgxsModule', 'imports: [', 'NgxsModule.forRoot']
    : ['app.config.ts', 'provideStore', 'providers: [', 'provideStore'];
  const imports = `import { ${name} } from '@ngxs/store';\nimport { CounterState } from './counter';\n`;
  await app.edit(
    `src/app/${file}`,
    (text) => imports + text.replace(list, `${list}${call}([CounterState], ${STORE_OPTIONS}), `),
  );
  if (ssr) {
    await app.edit('src/app/app.routes.server.ts', (text) =>
      text.replace('RenderMode.Prerender', 'RenderMode.Server'),
    );
  }
  return `src/app/${file}`;
}

/** Returns a list that grows with each error, warning and violation of the policy in any tab. */
async function watchProblems(context: BrowserContext) {
  const problems: string[] = [];
  context.on(
    'console',
    (line) => ['error', 'warning'].includes(line.type()) && problems.push(line.text()),
  );
  context.on('weberror', (error) => problems.push(error.error().message));
  await context.addInitScript(() =>
    addEventListener('securitypolicyviolation', ({ violatedDirective, blockedURI }) =>
      console.error(`Violation of ${violatedDirective} by ${blockedURI}`),
    ),
  );
  return problems;
}

async function expectTabsToShare(context: BrowserContext, url: string) {
  const problems = await watchProblems(context);
  const [host, child] = [await context.newPage(), await context.newPage()];
  await host.goto(url);
  await expect(host.locator('output')).toHaveText('host synced 0');
  await child.goto(url);
  await expect(child.locator('output')).toHaveText('child synced 0');
  for (const tab of [host, child]) await tab.getByRole('button').click();
  await expect(host.locator('output')).toHaveText('host synced 2');
  await expect(child.locator('output')).toHaveText('child synced 2');
  await host.close();
  await expect(child.locator('output')).toHaveText('host synced 2');
  expect(problems).toEqual([]);
  await expectPolicyToBeEnforced(child, problems);
}

/** An empty list of problems would prove nothing if the policy were off, or its reports were missed. */
async function expectPolicyToBeEnforced(tab: Page, problems: readonly string[]) {
  const writeHtml = tab.evaluate(() => (document.createElement('p').innerHTML = 'text'));
  await expect(writeHtml).rejects.toThrow('TrustedHTML');
  await expect.poll(() => problems.join()).toContain('Violation of require-trusted-types-for');
}

async function expectTabToOutliveMissingChunks(
  context: BrowserContext,
  site: Site,
  bundle: Bundle,
) {
  const problems = await watchProblems(context);
  const [host, late] = [await context.newPage(), await context.newPage()];
  await host.goto(site.url);
  await expect(host.locator('output')).toHaveText('host synced 0');
  await host.getByRole('button').click();

  site.missingFiles = [...bundle.lazy.keys()];
  await late.goto(site.url);
  await expect(late.locator('output')).toHaveText('host synced 0');
  await late.getByRole('button').click({ clickCount: 2 });
  await expect(late.locator('output')).toHaveText('host synced 2');
  // The first retry comes after a second. It has to fail too, to show that it logs nothing more.
  await late.waitForTimeout(1500);
  await expect(host.locator('output')).toHaveText('host synced 1');

  site.missingFiles = [];
  await expect(late.locator('output')).toHaveText('child synced 3');
  await expect(host.locator('output')).toHaveText('host synced 3');
  // The browser logs each 404 by itself.
  expect(problems.filter((text) => !text.startsWith('Failed to load resource'))).toEqual([
    expect.stringMatching(/This tab works alone.*Failed to fetch dynamically imported module/),
  ]);
}

for (const consumer of [FROM_GIT, ...OLDEST]) {
  test(`an app with ${JSON.stringify(consumer)}`, async ({ scratch, context, browser }) => {
    const config = await createApp(scratch, consumer);
    const commit = String(execSync('git rev-parse HEAD')).trim();
    const source =
      consumer.from === 'git'
        ? `git+${pathToFileURL('.')}#${commit}`
        : await scratch.pack('ngxs-message-plugin');
    await scratch.run(`npm install "${source}"`);

    const add = 'npx ng add ngxs-message-plugin --defaults --skip-confirmation';
    expect(await scratch.run(add)).toMatch(/Found 1 state:\s+count/);
    expect(await scratch.read(config)).toContain('withNgxsTabs([])');
    await scratch.run(`${add} --share count`);
    expect(await scratch.run(add)).toContain('set up already');
    expect((await scratch.read(config)).match(/withNgxsTabs\(\[.count.\]\)/g)).toHaveLength(1);

    // The CLI's server listens on every address unless it is told otherwise.
    if (consumer.ssr)
      await scratch.edit('src/server.ts', (text) =>
        text.replace('listen(port,', `listen(Number(port), '127.0.0.1',`),
      );
    await scratch.run('npx ng build');
    const site = await serveApp(scratch, consumer.ssr);
    const secondProfile = await browser.newContext();
    try {
      const html = await (await fetch(site.url)).text();
      if (consumer.ssr) expect(html).toContain('child disconnected 0');
      const bundle = readBundle(scratch.path(BROWSER_FILES), html);
      expect.soft(partsIn(bundle.initial), 'at first load').toEqual([]);
      expect.soft(partsIn(bundle.lazy), 'in lazy chunks').toEqual(ENGINE);

      await test.step('tabs share under a strict policy', () =>
        expectTabsToShare(context, site.url));
      await test.step('a tab works alone until its chunks are back', () =>
        expectTabToOutliveMissingChunks(secondProfile, site, bundle));
    } finally {
      await secondProfile.close();
      await site.close();
    }

    if (consumer.ssr) return;
    await scratch.run(
      'npx ng build --browser src/app/host.ts --output-path dist/host --output-hashing none',
    );
    const runHost = () => scratch.run('node dist/host/browser/main.js');
    expect([await runHost(), await runHost()]).toEqual([
      '{"answers":["yes"]}\n',
      '{"answers":["yes","yes"]}\n',
    ]);
  });
}

test('a production build has the code of its own role alone', async ({ scratch }) => {
  const config = await createApp(scratch, OLDEST.at(-1)!);
  await scratch.run(`npm install "${await scratch.pack('ngxs-message-plugin')}"`);
  await scratch.edit('src/app/app.ts', (text) => text.replace(/.*readonly loadEntryPoints.*/, ''));
  const plain = await scratch.read(config);

  for (const [role, parts] of Object.entries({
    child: { initial: ['child'], lazy: [] },
    host: { initial: ['host', 'diff'], lazy: [] },
    auto: { initial: [], lazy: ENGINE },
  })) {
    await scratch.write(config, plain);
    await scratch.run(
      `npx ng add ngxs-message-plugin --role ${role} --defaults --skip-confirmation`,
    );
    const report = await scratch.run('npx ng build --output-hashing none');
    const html = await scratch.read(`${BROWSER_FILES}/index.html`);
    const { initial, lazy } = readBundle(scratch.path(BROWSER_FILES), html);
    expect({ initial: partsIn(initial), lazy: partsIn(lazy) }, role).toEqual(parts);
    console.log(`${role}: ${/Initial total.*/.exec(report)}`);
  }
});

test('the peer ranges start at the versions that are tested, in the tarball and in git', () => {
  const [packed, git] = ['dist/ngxs-message-plugin', '.'].map((folder) =>
    JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')),
  );
  const rangeOf = (peer: 'angular' | 'ngxs') =>
    OLDEST.map((one) => `^${one[peer].replace('~', '')}`).join(' || ');
  expect(packed.peerDependencies).toMatchObject({
    '@angular/common': rangeOf('angular'),
    '@angular/core': rangeOf('angular'),
    '@ngxs/store': rangeOf('ngxs'),
  });
  for (const field of [
    'name',
    'version',
    'dependencies',
    'peerDependencies',
    'peerDependenciesMeta',
    'exports',
    'schematics',
  ]) {
    expect(JSON.stringify(git[field])?.replaceAll('./dist/ngxs-message-plugin/', './'), field).toBe(
      JSON.stringify(packed[field]),
    );
  }
});
