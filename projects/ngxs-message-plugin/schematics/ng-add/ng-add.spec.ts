import { callRule, Tree } from '@angular-devkit/schematics';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { ngAdd } from '.';

const APP = { projectType: 'application', root: '', sourceRoot: 'src' };
const STORE = `import { NgxsModule, provideStore } from '@ngxs/store';\n`;

async function run(files: Record<string, string>, options = {}, projects: object = { shop: APP }) {
  const tree = Tree.empty();
  tree.create('angular.json', JSON.stringify({ version: 1, projects }));
  for (const [name, text] of Object.entries(files)) tree.create(`src/${name}`, text);
  const said: string[] = [];
  const context: any = { logger: { info: (line: string) => void said.push(line) } };
  await firstValueFrom(callRule(ngAdd({ role: 'auto', ...options }), tree, context) as any);
  return { said, text: String(tree.read(`src/${Object.keys(files)[0]}`)) };
}

describe('ng add', () => {
  it.each([
    [
      'auto',
      'provideStore()',
      `provideStore([], withNgxsMessagePlugin('auto', {}, withLocalWrites()))`,
    ],
    ['host', 'provideStore([A], {})', 'provideStore([A], {}, withNgxsHost())'],
    [
      'child',
      'provideStore(\n  [A],\n  b(), // why\n)',
      'provideStore(\n  [A],\n  b(),\n  withNgxsChild(), // why\n)',
    ],
    [
      'auto',
      '[NgxsModule.forRoot([A]), B]',
      '[NgxsModule.forRoot([A]), NgxsMessagePluginModule.forAuto({}, withLocalWrites()), B]',
    ],
    [
      'child',
      'importProvidersFrom(NgxsModule.forRoot())',
      'importProvidersFrom(NgxsModule.forRoot(), NgxsMessagePluginModule.forChild())',
    ],
  ])('adds the role %s to %j, once', async (role, before, after) => {
    const { text } = await run(
      { 'app/app.ts': STORE + before, 'app.spec.ts': STORE + before },
      { role },
    );
    const name = after.match(/with[A-Z]\w+|NgxsMessagePluginModule/g)!.join(', ');
    expect(text).toBe(`${STORE}import { ${name} } from 'ngxs-message-plugin';\n${after}`);
    expect(await run({ 'app.ts': text })).toEqual({
      text,
      said: [expect.stringContaining('already')],
    });
  });

  it.each([
    `import { provideStore as store } from "@ngxs/store";\nstore([])`,
    `import * as ngxs from '@ngxs/store';\nngxs.provideStore([])`,
    `${STORE}import { withNgxsMessagePlugin } from 'ngxs-message-plugin';\n// withNgxsMessagePlugin(true)\nprovideStore([])`,
  ])('finds the store, and imports the plugin once, in %j', async (source) => {
    const { text } = await run({ 'main.ts': source });
    expect(text).toContain(`([], withNgxsMessagePlugin('auto', {}, withLocalWrites()))`);
    expect(text.match(/import .*withNgxsMessagePlugin/g)).toHaveLength(1);
  });

  it.each([
    [
      'auto',
      `withNgxsMessagePlugin('auto', { sharedStates: ['session', 'cart'] }, withLocalWrites())`,
    ],
    ['child', `withNgxsChild({ sharedStates: ['session', 'cart'] })`],
  ])('writes the states to share, for the role %s', async (role, provider) => {
    const { text } = await run(
      { 'main.ts': `${STORE}provideStore([])` },
      { role, share: 'session, cart,' },
    );
    expect(text).toContain(provider);
  });

  it("adds to the page's store, beside a host with no page", async () => {
    const worker = `${STORE}import { withNgxsHost } from 'ngxs-message-plugin';
      import { startHost } from 'ngxs-message-plugin/headless';
      startHost([provideStore([], withNgxsHost())]);`;
    const { text } = await run(
      { 'main.ts': `${STORE}provideStore([])`, 'host.worker.ts': worker },
      { role: 'child' },
    );
    expect(text).toContain('provideStore([], withNgxsChild())');
  });

  it('refuses to share what is no name of a state', async () => {
    await expect(
      run({ 'main.ts': `${STORE}provideStore([])` }, { share: `cart,a']` }),
    ).rejects.toThrow(`"a']" is not one`);
  });

  it('keeps a byte order mark and Windows line ends', async () => {
    const { text } = await run({
      'main.ts': `\ufeff${STORE}provideStore(\n  [],\n)`.replaceAll('\n', '\r\n'),
    });
    expect(text).toMatch(/^\ufeffimport[^]*\[\],\r\n {2}withNgxsMessagePlugin/);
    expect(text).not.toMatch(/[^\r]\n/);
  });

  it.each([
    [
      { 'main.ts': `import { provideStore } from '@ngrx/store';\nprovideStore()` },
      'Found no NGXS store under src',
    ],
    [
      { 'a.ts': `${STORE}provideStore()`, 'b.ts': `${STORE}provideStore()` },
      '/src/a.ts and /src/b.ts',
    ],
    [{ 'main.ts': `${STORE}const root = NgxsModule.forRoot();` }, 'Cannot tell'],
  ])('says what to do by hand (%#)', async (files, problem) => {
    await expect(run(files)).rejects.toThrow(
      new RegExp(`${problem}[^]*add withNgxsMessagePlugin\\('auto', `),
    );
  });

  it('asks which of several applications is meant', async () => {
    const [files, projects] = [
      { 'main.ts': `${STORE}provideStore()` },
      { shop: APP, admin: { ...APP, sourceRoot: 'admin' } },
    ];
    await expect(run(files, {}, projects)).rejects.toThrow(
      '--project. This workspace has: shop, admin',
    );
    expect((await run(files, { project: 'shop' }, projects)).text).toContain(
      'withNgxsMessagePlugin',
    );
  });
});
