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

  it.each(['provideStore([])', '[NgxsModule.forRoot([])]'])(
    'fills the empty list that a first run added to %s',
    async (store) => {
      const files = { 'main.ts': STORE + store, 'cart.ts': state('cart', '{ saving: false }') };
      const first = await run(files);
      const second = await run({ ...files, 'main.ts': first.text }, { share: 'cart' });
      expect(second.text).toContain(`Tabs(['cart'], { localFields: ['cart.saving'] })`);
      expect(second.text).toBe((await run(files, { share: 'cart' })).text);
    },
  );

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
