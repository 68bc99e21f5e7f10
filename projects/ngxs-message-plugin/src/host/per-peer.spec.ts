import { describe, expect, it } from 'vitest';
import type { Config, Peer } from '../../index';
import { eventually, link, startApp, startPair } from '../../test/apps';
import { Add, Put } from '../../test/counter';

const PARTNER = { name: 'partner' };
const isPartner = ({ source }: Peer) => (source as unknown) === PARTNER;

async function desk(config: Config) {
  const host = await startApp(true, { knownActions: [Add], ...config });
  const [own, partner] = [await startApp(false, {}), await startApp(false, {})];
  const heardByPartner: string[] = [];
  partner.connection.traffic$.subscribe(({ message }) =>
    heardByPartner.push(JSON.stringify(message)),
  );
  await link(host, own);
  await link(host, partner, PARTNER);
  return { host, own, partner, heardByPartner };
}

describe('filter', () => {
  it('gives each peer its view, and the rest never travels its link', async () => {
    const { own, partner, heardByPartner } = await desk({
      filter: (state, peer) => (isPartner(peer) ? { count: state.count } : state),
    });
    await own.dispatch([new Put('secret'), new Add()]);
    await eventually(() => partner.state()).toEqual({ count: 1, data: null });
    expect(own.state().data).toBe('secret');
    expect(heardByPartner.join()).not.toContain('secret');
  });

  it('that throws for one peer sends it nothing, and serves the others', async () => {
    const { host, own, partner, heardByPartner } = await desk({
      filter(state, peer) {
        if (isPartner(peer) && state.data) throw new Error(`Cannot show ${state.data}`);
        return state;
      },
    });
    await own.dispatch(new Put('secret'));
    await eventually(() => partner.errors.at(-1)).toMatchObject({ code: 'forbidden' });
    expect(partner.connection.status()).toBe('disconnected');
    expect(heardByPartner.join()).not.toContain('secret');

    host.store.dispatch([new Put(null), new Add()]);
    await eventually(() => partner.state().count).toBe(1);
  });

  it('has one view on a shared channel, for nobody in particular', async () => {
    const viewers = new Set<string>();
    const { child } = await startPair({ filter: (state, { id }) => viewers.add(id) && state });
    await child.dispatch(new Add());
    expect([...viewers]).toEqual(['*']);
  });
});

describe('allowAction', () => {
  it('decides for each peer, on the restored action', async () => {
    const { host, own, partner } = await desk({
      allowAction: (action, peer) => !isPartner(peer) || action instanceof Add,
    });
    expect(await partner.dispatch(new Put(1))).toMatchObject([
      { code: 'forbidden', mayHaveRun: false, message: expect.stringContaining(Put.type) },
    ]);
    await partner.dispatch(new Add());
    expect(host.state()).toEqual({ count: 1, data: null });
    await own.dispatch(new Put(2));
    expect(host.state().data).toBe(2);
  });

  it.each<[string, any]>([
    ['throws', () => JSON.parse('{')],
    ['returns a promise', async () => true],
    ['returns nothing', () => undefined],
  ])('denies when it %s, but never the host itself', async (_, allowAction) => {
    const { host, child } = await startPair({ allowAction });
    expect(await child.dispatch(new Add())).toMatchObject([{ code: 'forbidden' }]);
    await host.dispatch(new Add(5));
    expect(host.state().count).toBe(5);
  });
});
