import { describe, expect, it } from 'vitest';
import { STATE, state, statesIn } from '../test/run';
import { localFieldsOf, windowFieldsOf } from './local-fields';

async function cartOf(defaults: string, model = 'any', more = '') {
  const { states } = await statesIn({ 'cart.ts': state('cart', defaults, model) + more });
  return states[0];
}

async function localFields(...args: Parameters<typeof cartOf>) {
  return localFieldsOf(await cartOf(...args));
}

describe('the local fields of a state', () => {
  it.each(
    'loading isLoading isSubmitting saving pending fetching busy usersLoading isLoadingMore is_loading loginPending isPDFLoading'.split(
      ' ',
    ),
  )('include the flag %s and the error beside it', async (flag) => {
    expect(await localFields(`{ items: [], ${flag}: false, error: null }`)).toEqual([
      `cart.${flag}`,
      'cart.error',
    ]);
  });

  it.each([
    [`'idle'`, `'idle' | 'loading' | 'done'`, '', ['cart.status', 'cart.error']],
    ['Status.Idle', 'Status', 'enum Status { Idle, Loading }', ['cart.status', 'cart.error']],
    [`'open'`, `'open' | 'pending' | 'paid'`, '', []],
  ])('include a status of %s only if it can be loading', async (value, type, more, expected) => {
    const model = `{ status: ${type}; error: unknown }`;
    expect(await localFields(`{ status: ${value}, error: null }`, model, more)).toEqual(expected);
  });

  it.each([
    'loaded: false',
    'isSaved: false',
    'lazyLoading: true',
    'includePending: false',
    'isPendingApproval: false',
    'spending: false',
    'pending: []',
    'saving: 0',
    `loadingText: ''`,
    'rows: [{ loading: false }]',
    `'a.b': { loading: false }`,
  ])('include neither %s nor the error beside it', async (field) => {
    expect(await localFields(`{ ${field}, error: null }`)).toEqual([]);
  });

  it.each([
    ['INITIAL', 'const INITIAL: any = { list: { busy: false } };'],
    ['{ ...INITIAL } as any', 'const INITIAL = { list: { busy: false } } satisfies object;'],
    ['Object.assign({}, INITIAL)', 'const INITIAL: any = { list: { busy: false } };'],
    ['{ list }', 'const list = <unknown>{ busy: false };'],
    ['create()', 'function create(): any { return { list: { busy: false } }; }'],
    ['{ list: request([]) }', 'const request = <T>(data: T, busy = false) => ({ data, busy });'],
    [
      'Defaults.create()',
      'class Defaults { static create() { return { list: { busy: true } }; } }',
    ],
    ['structuredClone(INITIAL)', 'const INITIAL = { list: { busy: false } };'],
    ['{ [Keys.List]: { busy: false } }', `enum Keys { List = 'list' }`],
  ])('are found in the defaults %s', async (defaults, more) => {
    expect(await localFields(defaults, 'any', more)).toEqual(['cart.list.busy']);
  });

  it('include an optional flag of an imported, generic model', async () => {
    const { states } = await statesIn({
      'user.ts': `${STATE}import { INITIAL, type Model } from './model';
        const TOKEN = new StateToken<Model>('user');
        @State({ name: TOKEN, defaults: INITIAL }) class UserState {}`,
      'model.ts': `interface Async<T> { data: T; isLoading: boolean; pending?: boolean | null }
        export interface Model { me: Async<string> & Partial<{ error: string }> }
        export const INITIAL = { me: { data: '', isLoading: false } };`,
    });
    expect(localFieldsOf(states[0])).toEqual([
      'user.me.isLoading',
      'user.me.pending',
      'user.me.error',
    ]);
  });

  it('leave out what a record from a server says about itself', async () => {
    const invitation = 'interface Invitation { pending: boolean; error: string; next: Invitation }';
    expect(await localFields('{ open: null }', '{ open: Invitation | null }', invitation)).toEqual(
      [],
    );
    expect(await localFields('null', 'Invitation | null', invitation)).toEqual([]);
  });

  it('go through a dictionary, but not through a list, a Map or an instance', async () => {
    const model =
      '{ byId: Record<string, Row>; rows: Row[]; map: Map<string, Row>; job: Job; next?: Job }';
    const more = 'interface Row { loading: boolean } class Job { loading = false }';
    expect(await localFields('{ byId: {}, rows: [], job: new Job() }', model, more)).toEqual([
      'cart.byId.*.loading',
    ]);
  });

  it('are found in a model that is a class', async () => {
    const more = 'class Model { busy = false }';
    expect(await localFields('new Model()', 'Model', more)).toEqual(['cart.busy']);
  });

  it('include a group of flags as a whole', async () => {
    expect(await localFields('{ loading: { list: false, details: false } }')).toEqual([
      'cart.loading',
    ]);
  });

  it('use a wildcard for many objects, unless it would also match shared data', async () => {
    const more = 'const request = { loading: false, error: null };';
    const defaults = '{ a: request, b: request, c: request, report: { error: 0.5 } }';
    expect(await localFields(defaults, 'any', more)).toEqual([
      'cart.*.loading',
      'cart.a.error',
      'cart.b.error',
      'cart.c.error',
    ]);
  });

  it("put a nested state's flags under the path of its parent", async () => {
    const { states } = await statesIn({
      'cart.ts': `${state('cart', '{ saving: false }')}
        @State({ name: 'shop', children: [CartState] }) class ShopState {}`,
    });
    expect(states.flatMap(localFieldsOf)).toEqual(['shop.cart.saving']);
  });
});

describe('the fields that may belong to one window', () => {
  it('are the open record, the selection, the page, the filter and an error with no flag', async () => {
    const cart = await cartOf(`{
      items: [], currency: 'EUR', homepage: '', currentUser: null, currentItem: null, selectedIds: [],
      list: { page: 1, filter: { query: '' }, searchLoading: false, error: '' }, error: '',
    }`);
    expect(windowFieldsOf(cart)).toEqual([
      'cart.currentItem',
      'cart.selectedIds',
      'cart.list.page',
      'cart.list.filter',
      'cart.error',
    ]);
  });

  it('include currentUser beside a list of users', async () => {
    expect(windowFieldsOf(await cartOf('{ users: [], currentUser: null }'))).toEqual([
      'cart.currentUser',
    ]);
  });
});
