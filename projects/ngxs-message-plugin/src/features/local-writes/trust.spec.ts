import { inject, provideAppInitializer } from '@angular/core';
import { provideStates, Store } from '@ngxs/store';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type Config, type LocalWritesOptions, withLocalWrites } from '../../../index';
import { actionsOf, type App, eventually, JsonBus, startApp } from '../../../test/apps';
import { RUNS } from '../../../test/arbitraries';
import { Add, CounterState, Put } from '../../../test/counter';
import { startDesk } from '../../../test/desk';
import { AddReport, ReportsState } from '../../../test/reports';
import { AddItem, Note } from '../../../test/shop';
import { createClient } from '../../../client';

async function expectToForward(child: App, host: App, code: string) {
  for (const _ of [1, 2]) expect(await child.dispatch(new Add())).toEqual(['next', 'complete']);
  expect([child.state().count, host.get(CounterState).handled.length]).toEqual([2, 2]);
  expect(child.errors).toMatchObject([{ code, message: expect.stringContaining('forwarded') }]);
}

describe('a child says so once and forwards', () => {
  it.each<[string, LocalWritesOptions, Config, object]>([
    ['when it is of another origin', {}, {}, { origin: 'https://partner.test' }],
    ['when it has claims', {}, {}, { claims: {} }],
    ['when the host has an allowAction', {}, { allowAction: () => true }, {}],
    ['when allowWrite denies it everything', { allowWrite: () => 'yes' as any }, {}, {}],
  ])('%s', async (_, writes, config, identity) => {
    const { host, open } = await startDesk(writes, config);
    await expectToForward(await open(false, {}, identity), host, 'forbidden');
  });

  it.each([
    ['on a transport that vouches for nobody', [withLocalWrites()], 'forbidden'],
    ['when its host lacks the feature', [], 'unsupported'],
  ])('%s', async (_, features, code) => {
    const config = { messageHandler: new JsonBus().provider };
    const host = await startApp(true, config, { features });
    const child = await startApp(false, config, { features: [withLocalWrites()] });
    await child.connection.whenSynced();
    await expectToForward(child, host, code);
  });

  it('and undoes what it wrote before it knew, which no such host gets', async () => {
    const bus = new JsonBus();
    const config = { messageHandler: bus.provider };
    await startApp(true, config);
    const providers = [
      provideAppInitializer(() => void inject(Store).dispatch([new Put(1), new Add()])),
    ];
    const child = await startApp(false, config, {
      providers,
      features: [withLocalWrites({ hostActions: [Add] })],
    });
    await eventually(child.state).toEqual({ count: 1, data: null });
    expect(child.errors.map(({ message }) => message)).toEqual([
      expect.stringContaining('forwarded'),
      expect.stringContaining('undone'),
    ]);
    expect([JSON.stringify(bus.log).includes('@@write'), child.connection.pendingWrites()]).toEqual(
      [false, 0],
    );
  });
});

describe('a write that is refused is undone in its window, and the rest of it stands', () => {
  it.each<[string, LocalWritesOptions, Config]>([
    [
      'allowWrite denies its slice',
      { allowWrite: (slice) => slice === 'cart' },
      { allowAction: () => false },
    ],
    ['allowWrite throws', { allowWrite: (slice) => slice === 'cart' || JSON.parse('') }, {}],
    ['the filter hides its slice', {}, { filter: /cart/ }],
    [
      'the filter hides a part of it',
      {},
      { filter: (state) => ({ ...state, data: state.data && { open: 1 } }) },
    ],
  ])('when %s', async (_, writes, config) => {
    const { network, host, a } = await startDesk(writes, config);
    await host.dispatch(new Put({ open: 1, secret: 2 }));
    await network.flush();
    const { data } = a.state();
    a.store.dispatch([new Put('forged'), new Note('fine')]);
    expect(a.state().data).toBe('forged');
    await network.flush();
    expect(host.state()).toMatchObject({ data: { open: 1, secret: 2 }, cart: { note: 'fine' } });
    expect([a.state().data, a.errors]).toMatchObject([data, [{ code: 'forbidden', path: 'data' }]]);
  });

  it('when it would make a slice that its window may not see', async () => {
    const { network, host, a } = await startDesk({}, { filter: /cart/ });
    a.loadLazily(provideStates([ReportsState]));
    await a.dispatch(new AddReport('forged'));
    await network.flush();
    expect([host.state().reports, a.state().reports, a.errors]).toMatchObject([
      undefined,
      [],
      [{ code: 'forbidden' }],
    ]);
  });
});

describe('a peer that forges writes', () => {
  async function withForger(writes?: LocalWritesOptions, config?: Config, identity = {}) {
    const desk = await startDesk(writes, config);
    const client = createClient({ messageHandler: desk.network.transport(identity) });
    await client.whenSynced();
    const forge = (fields: object) =>
      client.dispatch({ type: '@@write', ...fields }).catch((error) => error);
    return { ...desk, client, forge };
  }

  it('gets nowhere without trust, and sets off no mirrored action', async () => {
    const { host, client, forge } = await withForger(
      {},
      { mirrorActions: [Add] },
      { origin: 'https://partner.test' },
    );
    const heard = actionsOf(host);
    await forge({ by: 'x.y', n: 1, slices: [['count', [7]]] });
    await forge({
      by: 'x.y',
      n: 2,
      slices: [],
      event: { type: Add.type, fields: {}, status: 'done' },
    });
    client.close();
    expect([host.state().count, heard]).toEqual([0, []]);
  });

  it("cannot use up another writer's numbers, or write a local slice of the host", async () => {
    const { network, host, a, client, forge } = await withForger({}, { localStates: ['count'] });
    await a.dispatch(new AddItem('one'));
    await network.flush();
    const [[name]] = (network.messages.findLast(({ type }) => type === 'patch') as any).progress;
    expect(await forge({ by: `${name}.guess`, n: 99, slices: [] })).toMatchObject({
      code: 'forbidden',
    });
    await forge({ by: 'x.y', n: 1, slices: [['count', [7]]] });
    await a.dispatch(new AddItem('two'));
    await network.flush();
    client.close();
    expect([host.state().cart.items.length, host.state().count]).toEqual([2, 0]);
  });

  it('is answered whatever it sends, and reaches no prototype', async () => {
    const { network, host, b, client, forge } = await withForger();
    const slice = fc.constantFrom('cart', 'count', '__proto__', 'constructor', 7, null);
    const change = fc.oneof(
      fc.jsonValue({ maxDepth: 3 }),
      fc.record({ is: fc.constant('o'), edit: fc.jsonValue(), put: fc.jsonValue() }),
    );
    const slices = fc.oneof(
      fc.jsonValue(),
      fc.array(fc.tuple(slice, change, fc.constant([{ polluted: true }])), { maxLength: 2 }),
    );
    let n = 0;
    const property = fc.asyncProperty(slices, async (forged) => {
      const answer = await forge({ by: 'x.y', n: ++n, slices: forged });
      expect(answer === 'done' || answer.code === 'malformed').toBe(true);
    });
    await fc.assert(property, { ...RUNS, numRuns: 300 });
    client.close();
    await network.flush();
    expect([Object.getPrototypeOf(host.state()), 'polluted' in {}]).toEqual([
      Object.prototype,
      false,
    ]);
    expect([b.state(), host.unhandled]).toEqual([host.state(), []]);
  });
});

it('refuses a wrong option at once', () => {
  expect(() => withLocalWrites({ hostActions: [1] as any })).toThrow(
    /"hostActions" must be an array/,
  );
  expect(() => withLocalWrites({ hostAction: [] } as any)).toThrow(/no option "hostAction"/);
});
