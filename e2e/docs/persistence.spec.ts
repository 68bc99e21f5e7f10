import { json } from 'node:stream/consumers';
import { expect } from '@playwright/test';
import { storedIn } from '../support/windows';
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
