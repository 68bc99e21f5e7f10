import { describe, expect, it } from 'vitest';
import { APP, STATE, state, statesIn } from '../test/run';

async function namesIn(...args: Parameters<typeof statesIn>) {
  return (await statesIn(...args)).states.map(({ name }) => name);
}

describe('finding the states of an app', () => {
  it('follows a barrel that passes State on', async () => {
    const cart = state('cart').replace('@ngxs/store', './barrel');
    const files = { 'cart.ts': cart, 'barrel.ts': `export * from '@ngxs/store';` };
    expect(await namesIn(files)).toEqual(['cart']);
  });

  const NAMES = `${STATE}
    export const NAME = 'cart';
    export const WIDE: string = NAME;
    export enum Names { Cart = 'cart' }
    export const KEYS = Object.freeze({ cart: 'cart' });
    export class Keys { static cart = 'cart'; }
    export const TOKEN = new StateToken<object>(Names.Cart);
    export const START = 'ca';`;

  it.each([
    `'cart'`,
    'names.NAME',
    'names.WIDE',
    'names.Names.Cart',
    'names.KEYS.cart',
    'names.Keys.cart',
    'names.TOKEN',
    `new StateToken('cart')`,
    '`${names.START}rt`',
  ])('reads the name %s through a barrel', async (name) => {
    const files = {
      'cart.ts': `${STATE}import * as names from './keys';\n@State({ name: ${name} }) class Cart {}`,
      'keys/index.ts': `export * from './names';`,
      'keys/names.ts': NAMES,
    };
    expect(await namesIn(files)).toEqual(['cart']);
  });

  it('reads options from a constant, under a renamed decorator of NGXS alone', async () => {
    const files = {
      'a.ts': `import { State as Slice } from '@ngxs/store';
        const name = 'cart'; const OPTIONS = { name }; @Slice(OPTIONS) class Cart {}`,
      'b.ts': `import { State } from 'other'; @State({ name: 'other' }) class Other {}`,
    };
    expect(await namesIn(files)).toEqual(['cart']);
  });

  it("follows the aliases of the build's tsconfig into libraries, lazy ones too", async () => {
    const files = {
      '../config/app.json': `{ "extends": "../base.json" }`,
      '../base.json': `{ /* Aliases */ "compilerOptions": { "paths": { "@shop/*": ["./libs/*"], } } }`,
      'routes.ts': `import '@shop/user'; export const load = () => import('@shop/orders');`,
      '../libs/user/index.ts': `export { UserState } from './user'; export * from './user.mock';`,
      '../libs/user/user.ts': state('user'),
      '../libs/user/user.mock.ts': state('mockUser'),
      '../libs/orders/index.ts': state('orders'),
      '../libs/unused/index.ts': state('unused'),
    };
    const shop = {
      ...APP,
      architect: { build: { builder: 'b', options: { tsConfig: 'config/app.json' } } },
    };
    expect(await namesIn(files, { shop })).toEqual(['orders', 'user']);
  });

  it('looks into library projects, and not into other applications', async () => {
    const files = { '../auth/src/auth.ts': state('auth'), '../admin/admin.ts': state('admin') };
    const projects = {
      shop: APP,
      auth: { projectType: 'library', root: 'auth' },
      admin: { ...APP, sourceRoot: 'admin' },
    };
    expect(await namesIn(files, projects)).toEqual(['auth']);
  });

  it('skips tests, mocks and packages, but not a folder named test that the app imports', async () => {
    const files = {
      'main.ts': `import './test/exam'; import 'package';`,
      'test/exam.ts': state('exam'),
      'a.spec.ts': state('a'),
      'b.mock.ts': state('b'),
      'mock-c.ts': state('c'),
      '__mocks__/d.ts': state('d'),
      'testing/e.ts': state('e'),
      'node_modules/package/index.ts': state('f'),
    };
    expect(await namesIn(files)).toEqual(['exam']);
  });

  it('lists a nested state under its parent alone', async () => {
    const { states } = await statesIn({
      'shop.ts': `${STATE}import { CartState } from './cart'; const CHILDREN = [CartState];
        @State({ name: 'shop', children: [...CHILDREN] }) class ShopState {}`,
      'cart.ts': state('cart'),
    });
    expect(states).toMatchObject([{ name: 'shop', children: [{ name: 'cart' }] }]);
  });

  it('counts two classes of one name as one state', async () => {
    expect(await namesIn({ 'a.ts': state('cart'), 'b.ts': state('cart') })).toEqual(['cart']);
  });

  it('sets apart a state whose name is computed, or is defined in a circle', async () => {
    const { states, unnamed } = await statesIn({
      'a.ts': `${STATE}const A = B, B = A;
        @State({ name: A }) class Circle {}
        @State({ name: location.hash }) class Computed {}`,
    });
    expect(states).toEqual([]);
    expect(unnamed).toMatchObject([
      { className: 'Circle', file: 'src/a.ts' },
      { className: 'Computed' },
    ]);
  });
});
