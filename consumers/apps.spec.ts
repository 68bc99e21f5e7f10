import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { type BrowserContext, expect } from '@playwright/test';
import { freePort, startProgram } from '../scripts/processes.js';
import { serve } from '../scripts/serve.js';
import { type Scratch, test } from './scratch';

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
    (text) => imports + text.replace(list, `${list}${call}([CounterState]), `),
  );
  if (ssr) {
    await app.edit('src/app/app.routes.server.ts', (text) =>
      text.replace('RenderMode.Prerender', 'RenderMode.Server'),
    );
  }
  return `src/app/${file}`;
}

async function serveApp(app: Scratch, ssr?: boolean) {
  if (!ssr) return serve(app.path('dist/app/browser'));
  const env = { PORT: String(await freePort()), NG_ALLOWED_HOSTS: '127.0.0.1' };
  const server = await startProgram(
    process.execPath,
    [app.path('dist/app/server/server.mjs')],
    /listening/,
    { env },
  );
  return { url: `http://127.0.0.1:${env.PORT}`, close: () => server.kill() };
}

async function expectTabsToShare(context: BrowserContext, url: string) {
  const problems: string[] = [];
  context.on(
    'console',
    (line) => ['error', 'warning'].includes(line.type()) && problems.push(line.text()),
  );
  context.on('weberror', (error) => problems.push(error.error().message));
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
}

for (const consumer of [FROM_GIT, ...OLDEST]) {
  test(`an app with ${JSON.stringify(consumer)}`, async ({ scratch, context }) => {
    const config = await createApp(scratch, consumer);
    const commit = String(execSync('git rev-parse HEAD')).trim();
    const source =
      consumer.from === 'git'
        ? `git+${pathToFileURL('.')}#${commit}`
        : await scratch.pack('ngxs-message-plugin');
    await scratch.run(`npm install "${source}"`);

    const add = 'npx ng add ngxs-message-plugin --defaults --skip-confirmation';
    expect(await scratch.run(add)).toMatch(/Found 1 state:\s+count/);
    expect(await scratch.read(config)).toContain('Tabs([])');
    await scratch.run(`${add} --share count`);
    expect(await scratch.run(add)).toContain('set up already');
    expect(
      (await scratch.read(config)).match(/(withNgxs|Module\.for)Tabs\(\[.count.\]\)/g),
    ).toHaveLength(1);

    // The CLI's server listens on every address unless it is told otherwise.
    if (consumer.ssr)
      await scratch.edit('src/server.ts', (text) =>
        text.replace('listen(port,', `listen(Number(port), '127.0.0.1',`),
      );
    await scratch.run('npx ng build');
    const server = await serveApp(scratch, consumer.ssr);
    try {
      if (consumer.ssr)
        expect(await (await fetch(server.url)).text()).toContain('child disconnected 0');
      await expectTabsToShare(context, server.url);
    } finally {
      await server.close();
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

/** Text that only the code of one part has. */
const MARKS = {
  host: 'The host sends no state',
  diff: 'collectChildren',
  child: 'No host has answered yet',
  election: 'ifAvailable',
  advice: 'Serve it over HTTPS',
};

test('a production build has the code of its own role alone', async ({ scratch }) => {
  const config = await createApp(scratch, OLDEST.at(-1)!);
  await scratch.run(`npm install "${await scratch.pack('ngxs-message-plugin')}"`);
  await scratch.edit('src/app/app.ts', (text) =>
    text.replace(/.*(plugin\/|readonly entries).*/g, ''),
  );
  const plain = await scratch.read(config);

  for (const [role, parts] of Object.entries({
    child: ['child'],
    host: ['host', 'diff'],
    auto: ['host', 'diff', 'child', 'election'],
  })) {
    await scratch.write(config, plain);
    await scratch.run(
      `npx ng add ngxs-message-plugin --role ${role} --defaults --skip-confirmation`,
    );
    const report = await scratch.run('npx ng build --output-hashing none');
    const bundle = await scratch.read('dist/app/browser/main.js');
    const found = Object.entries(MARKS).filter(([, mark]) => bundle.includes(mark));
    expect(
      found.map(([part]) => part),
      role,
    ).toEqual(parts);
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
    expect(JSON.stringify(git[field]).replaceAll('./dist/ngxs-message-plugin/', './'), field).toBe(
      JSON.stringify(packed[field]),
    );
  }
});
