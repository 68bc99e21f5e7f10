import { json } from 'node:stream/consumers';
import { expect, type Page } from '@playwright/test';
import { recordIn, storedIn } from '../support/windows';
import { buy, orders, stateOf, test } from './support';

test(
  'the state is there after every tab has closed',
  { tag: '@persistence.keep-the-state-when-every-window-has-closed' },
  async ({ tab }) => {
    const start = async () => docs.start([(await sample()).store]);
    const first = await tab(start);
    await buy(first);
    await first.reload();
    await first.evaluate(start);
    expect(await first.evaluate(() => docs.state())).toMatchObject(orders(1));
    await first.close();
    expect(await (await tab(start)).evaluate(() => docs.state())).toMatchObject(orders(1));
  },
);

for (const [version, kept] of [
  [0, 0],
  [1, 1],
]) {
  test(
    `a basket of version ${version} gives ${kept} orders`,
    { tag: '@persistence.when-the-states-shape-changes' },
    async ({ tab }) => {
      const old = await tab(async (version) => {
        await docs.start(docs.store(docs.withNgxsHost({}, docs.withPersistence({ version }))));
        docs.reset({ basket: [{ symbol: 'ACME' }] });
      }, version);
      await expect.poll(() => storedIn(old)).toHaveProperty('basket');
      await old.close();
      const next = await tab(async () =>
        docs.start(docs.store(docs.withNgxsHost({}, (await sample()).persistence))),
      );
      await stateOf(next).toMatchObject(orders(kept));
      await stateOf(next).not.toHaveProperty('basket');
    },
  );
}

test(
  'a server can be the storage',
  { tag: '@persistence.a-storage-of-your-own' },
  async ({ tab, site }) => {
    let stored: any;
    site.routes.set('/states/NGXS%20Messages', async (request, response) => {
      if (request.method === 'GET') {
        return response.writeHead(stored ? 200 : 404).end(JSON.stringify(stored));
      }
      const state = await json(request);
      const isCurrent = request.headers['x-replaces'] === String(stored?.revision ?? 'nothing');
      if (isCurrent) stored = state;
      return response.writeHead(isCurrent ? 204 : 412).end();
    });
    const start = async () => {
      const persistence = docs.withPersistence({ storage: (await sample()).onServer });
      await docs.start(docs.store(docs.withNgxsHost({}, persistence)));
    };
    for (const count of [1, 2]) {
      const page = await tab(start);
      await buy(page);
      await stateOf(page).toMatchObject(orders(count));
      await expect.poll(() => JSON.stringify(stored)?.match(/ACME/g)?.length).toBe(count);
      await page.close();
    }
  },
);

const flush = (page: Page) => page.evaluate(() => docs.connection.flush());
const logIn = (page: Page) => page.evaluate(() => docs.dispatch(new docs.Login('trader')));
const LOGGED_IN = { session: { user: 'trader', token: 'secret' } };

test(
  'an omitted token is shared and never stored',
  { tag: '@persistence.keep-a-field-off-the-disk' },
  async ({ tab }) => {
    const start = async () =>
      docs.start(docs.store(docs.withNgxsTabs(['session'], {}, (await sample()).persistence)));
    const tabs = [await tab(start), await tab(start)];
    await logIn(tabs[1]);
    await flush(tabs[1]);
    await stateOf(tabs[0]).toMatchObject(LOGGED_IN);
    expect(JSON.stringify(await recordIn(tabs[0]))).not.toContain('secret');
    for (const page of tabs) await page.close();
    await stateOf(await tab(start)).toHaveProperty('session', { user: 'trader' });
  },
);

test.describe("a move from NGXS's storage plugin", () => {
  const tag = '@persistence.move-from-ngxss-storage-plugin';
  const startOld = (keys: unknown) =>
    docs.start(docs.store(docs.withNgxsHost({}), docs.withNgxsStoragePlugin({ keys })));
  const startNew = async () => docs.start((await sample()).providers);
  const oldData = (page: Page) => page.evaluate(() => ({ ...localStorage }));
  const MOVED = { ...LOGGED_IN, ...orders(1) };
  const market = '{"refreshes":0}';

  for (const [keys, rest] of [
    ['*', { '@@STATE': `{"market":${market}}` }],
    [['session', 'orders', 'market'], { market }],
  ]) {
    test(`keeps the data of the keys ${keys}, also if a save fails`, { tag }, async ({ tab }) => {
      const old = await tab(startOld, keys);
      await logIn(old);
      await buy(old);
      const before = await oldData(old);
      await old.close();

      const full = await tab(() => {
        IDBObjectStore.prototype.put = () => {
          throw new DOMException('The disk is full', 'QuotaExceededError');
        };
      });
      await full.evaluate(startNew);
      await stateOf(full).toMatchObject(MOVED);
      await expect(flush(full)).rejects.toThrow(/full/);
      expect(await oldData(full)).toEqual(before);
      await full.close();

      const moved = await tab(startNew);
      await expect.poll(() => oldData(moved)).toEqual(rest);
      expect(await storedIn(moved)).toMatchObject({ orders: expect.stringContaining('ACME') });
      await moved.close();
      await stateOf(await tab(startNew)).toMatchObject(MOVED);
    });
  }

  test('starts a new user from the defaults', { tag }, async ({ tab }) => {
    const page = await tab(startNew);
    await stateOf(page).toEqual({ session: { user: null }, orders: [] });
    await buy(page);
    await flush(page);
    expect(await oldData(page)).toEqual({});
  });
});

test.describe('an encrypted record', () => {
  const tag = '@persistence.encrypt-the-record';

  /** @param secret is each byte of the key. With none, the storage is not wrapped. */
  async function start({ secret, version = 0 }: { secret?: number; version?: number }) {
    const bytes = new Uint8Array(32).fill(secret ?? 0);
    const key = await crypto.subtle.importKey('raw', bytes, 'AES-GCM', false, [
      'encrypt',
      'decrypt',
    ]);
    const storage = secret ? (await sample()).encryptedStorage(key) : undefined;
    const persistence = docs.withPersistence({
      storage,
      version,
      migrate: (state: object) => state,
    });
    await docs.start(docs.store(docs.withNgxsHost({}, persistence)));
  }

  async function buyAndClose(page: Page) {
    await buy(page);
    await flush(page);
    const record = await recordIn(page);
    await page.close();
    return record;
  }

  test('shows no state, not even in an older copy, and opens again', { tag }, async ({ tab }) => {
    await buyAndClose(await tab(start, { secret: 1, version: 2 }));
    const older = await tab(start, { secret: 1, version: 1 });
    await logIn(older);
    const record = await buyAndClose(older);
    expect(record).toEqual({
      head: {
        format: 1,
        version: 2,
        revision: expect.any(Number),
        bits: expect.any(Array),
        slices: ['@@sealed'],
      },
      slices: [{ name: '@@sealed', json: expect.not.stringContaining('trader') }],
    });
    const upgraded = await tab(start, { secret: 1, version: 2 });
    await stateOf(upgraded).toMatchObject({ ...LOGGED_IN, ...orders(1) });
  });

  test('replaces an unencrypted record at the next change', { tag }, async ({ tab }) => {
    const plain = await buyAndClose(await tab(start, {}));
    const page = await tab(start, { secret: 1 });
    await stateOf(page).toMatchObject(orders(1));
    await flush(page);
    expect(await recordIn(page)).toEqual(plain);
    const record = await buyAndClose(page);
    expect(record?.slices).toEqual([
      { name: '@@sealed', json: expect.stringMatching(/^[\w+/=]+\.[\w+/=]+$/) },
    ]);
    await stateOf(await tab(start, { secret: 1 })).toMatchObject(orders(2));
  });

  for (const [what, secret] of [
    ['a wrong key', 2],
    ['no wrapper', undefined],
  ] as const) {
    test(`is left alone by a build with ${what}`, { tag }, async ({ tab }) => {
      const record = await buyAndClose(await tab(start, { secret: 1 }));
      const page = await tab(start, { secret });
      await buy(page);
      const code = await page.evaluate(() =>
        docs.connection.flush().catch(({ code }: any) => code),
      );
      expect(code).toBe('storage');
      expect(await recordIn(page)).toEqual(record);
    });
  }
});
