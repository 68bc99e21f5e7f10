import { describe, expect, it } from 'vitest';
import { APP, run, state, STORE } from './test/run';

describe('ng add', () => {
  it.each([
    ['auto', 'provideStore()', `provideStore([], withNgxsTabs([]))`],
    ['host', 'provideStore([A], {})', 'provideStore([A], {}, withNgxsHost())'],
    [
      'child',
      'provideStore(\n  [A],\n  b(), // why\n)',
      'provideStore(\n  [A],\n  b(),\n  withNgxsChild(), // why\n)',
    ],
    [
      'auto',
      '[NgxsModule.forRoot([A]), B]',
      '[NgxsModule.forRoot([A]), NgxsMessagePluginModule.forTabs([]), B]',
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
    const second = await run({ 'app.ts': text });
    expect(second.text).toBe(text);
    expect(second.said).toContain('The message plugin is set up already, in /src/app.ts.');
  });

  it.each(['test.ts', 'test-setup.ts', 'test-utils.ts', 'setup-jest.ts'])(
    'passes over the store in %s',
    async (helper) => {
      const source = `${STORE}provideStore([])`;
      const { text } = await run({ 'app.ts': source, [helper]: source });
      expect(text).toContain('withNgxsTabs([])');
    },
  );

  describe('in an app built on modules', () => {
    const ROOT = 'NgxsModule.forRoot([A])';
    const TABS = 'withNgxsTabs([])';
    const moduleWith = (metadata: string) => `@NgModule({ ${metadata} }) class AppModule {}`;

    it.each([
      ['', `, providers: [${TABS}]`],
      [', providers: []', `, providers: [${TABS}]`],
      [', providers: [B, ...C,]', `, providers: [B, ...C, ${TABS},]`],
      [`, 'providers': [B]`, `, 'providers': [B, ${TABS}]`],
      [', providers: PROVIDERS', `, providers: [...PROVIDERS, ${TABS}]`],
      [', providers', `, providers: [...providers, ${TABS}]`],
    ])('adds withNgxsTabs to the providers of an NgModule with %j, once', async (before, after) => {
      const { text } = await run({ 'app.ts': STORE + moduleWith(`imports: [${ROOT}]${before}`) });
      expect(text).toBe(
        `${STORE}import { withNgxsTabs } from 'ngxs-message-plugin';\n${moduleWith(`imports: [${ROOT}]${after}`)}`,
      );
      expect((await run({ 'app.ts': text })).text).toBe(text);
    });

    it.each([
      [`[importProvidersFrom(${ROOT}, B), C]`, `[importProvidersFrom(${ROOT}, B), ${TABS}, C]`],
      [`[importProvidersFrom([${ROOT}])]`, `[importProvidersFrom([${ROOT}]), ${TABS}]`],
      [moduleWith(`imports: [...[${ROOT}]]`), `imports: [...[${ROOT}]], providers: [${TABS}]`],
      [
        `import * as ng from '@angular/core';\n@ng.NgModule({ imports: [${ROOT}] }) class A {}`,
        `providers: [${TABS}]`,
      ],
    ])('finds a place for withNgxsTabs in %j', async (before, after) => {
      const { text } = await run({ 'app.ts': STORE + before });
      expect(text).toContain(after);
      expect(text).not.toContain('NgxsMessagePluginModule');
    });

    it.each([
      `const IMPORTS = [${ROOT}];`,
      `const store = importProvidersFrom(${ROOT});`,
      `const metadata = { imports: [${ROOT}] };`,
      moduleWith(`...shared, imports: [${ROOT}]`),
      moduleWith(`imports: [isBrowser ? [${ROOT}] : []]`),
    ])('falls back to forTabs in %j', async (source) => {
      const { text } = await run({ 'app.ts': STORE + source });
      expect(text).toContain(source.replace(ROOT, `${ROOT}, NgxsMessagePluginModule.forTabs([])`));
    });

    it('gives a host the module', async () => {
      const source = STORE + moduleWith(`imports: [${ROOT}], providers: []`);
      expect((await run({ 'app.ts': source }, { role: 'host' })).text).toContain(
        `imports: [${ROOT}, NgxsMessagePluginModule.forRoot()], providers: []`,
      );
    });

    it('gives a new list of providers its own lines, and leaves other modules alone', async () => {
      const other = moduleWith('imports: [B], providers: []');
      const main = `${STORE}${other}\n@NgModule({\n  imports: [${ROOT}],\n})\nclass Core {}`;
      const cart = state('cart', '{ isLoading: false, isSubmitting: false, isSaving: false }');
      const { text } = await run({ 'main.ts': main, 'cart.ts': cart }, { share: 'cart' });
      expect(text.split('\n').slice(2)).toEqual([
        other,
        '@NgModule({',
        `  imports: [${ROOT}],`,
        `  providers: [withNgxsTabs(['cart'], {`,
        '    localFields: [',
        `      'cart.isLoading',`,
        `      'cart.isSubmitting',`,
        `      'cart.isSaving',`,
        '    ],',
        '  })],',
        '})',
        'class Core {}',
      ]);
    });
  });

  it.each([
    `import { provideStore as store } from "@ngxs/store";\nstore([])`,
    `import * as ngxs from '@ngxs/store';\nngxs.provideStore([])`,
    `${STORE}import { withNgxsTabs } from 'ngxs-message-plugin';\n// withNgxsTabs([])\nprovideStore([])`,
  ])('finds the store, and imports the plugin once, in %j', async (source) => {
    const { text } = await run({ 'main.ts': source });
    expect(text).toContain(`([], withNgxsTabs([]))`);
    expect(text.match(/import .*withNgxsTabs/g)).toHaveLength(1);
  });

  it.each([
    ['auto', `withNgxsTabs(['session', 'cart'])`],
    ['child', `withNgxsChild({ sharedStates: ['session', 'cart'] })`],
  ])('writes the states to share, for the role %s', async (role, provider) => {
    const { text } = await run(
      { 'main.ts': `${STORE}provideStore([])` },
      { role, share: 'session, cart,' },
    );
    expect(text).toContain(provider);
  });

  it.each([
    `withNgxsTabs(['user'])`,
    `withNgxsTabs([], {}, withPersistence())`,
    `NgxsMessagePluginModule.forTabs(['user'])`,
    `withNgxsMessagePlugin('auto')`,
  ])('leaves %s as it is', async (call) => {
    const source = `${STORE}import { ${call.split(/\W/)[0]} } from 'ngxs-message-plugin';\nprovideStore([], ${call})`;
    expect(await run({ 'main.ts': source }, { share: 'cart' })).toEqual({
      text: source,
      said: 'The message plugin is set up already, in /src/main.ts.',
      warnings: [],
    });
  });

  it.each([
    'provideStore([])',
    '[NgxsModule.forRoot([])]',
    '@NgModule({ imports: [NgxsModule.forRoot([])] }) class AppModule {}',
  ])('fills the empty list that a first run added to %s', async (store) => {
    const files = { 'main.ts': STORE + store, 'cart.ts': state('cart', '{ saving: false }') };
    const first = await run(files);
    const second = await run({ ...files, 'main.ts': first.text }, { share: 'cart' });
    expect(second.text).toContain(`Tabs(['cart'], { localFields: ['cart.saving'] })`);
    expect(second.text).toBe((await run(files, { share: 'cart' })).text);
  });

  it('writes a long list with one item on each line, and with the line ends of the file', async () => {
    const cart = state(
      'cart',
      `{ isLoading: false, isSubmitting: false, "it's": { busy: false } }`,
    );
    const main = `${STORE}provideStore(\n  [],\n)`.replaceAll('\n', '\r\n');
    const { text } = await run({ 'main.ts': main, 'cart.ts': cart }, { share: 'cart' });
    expect(text.split('\r\n').slice(2)).toEqual([
      'provideStore(',
      '  [],',
      `  withNgxsTabs(['cart'], {`,
      '    localFields: [',
      `      'cart.isLoading',`,
      `      'cart.isSubmitting',`,
      `      'cart.it\\'s.busy',`,
      '    ],',
      '  }),',
      ')',
    ]);
  });

  it('gives a host no local fields', async () => {
    const { text, said } = await run(
      { 'main.ts': `${STORE}provideStore([])`, 'cart.ts': state('cart', '{ saving: false }') },
      { role: 'host', share: 'cart' },
    );
    expect(text).toContain(`provideStore([], withNgxsHost({ sharedStates: ['cart'] }))`);
    expect(said).toBe('');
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
    expect(text).toMatch(/^\ufeffimport[^]*\[\],\r\n {2}withNgxsTabs/);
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
      new RegExp(`${problem}[^]*add withNgxsTabs\\(\\[\\]\\)`),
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
    expect((await run(files, { project: 'shop' }, projects)).text).toContain('withNgxsTabs');
  });
});
