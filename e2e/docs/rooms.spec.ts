import { mkdir, rm, symlink } from 'node:fs/promises';
import { resolve } from 'node:path';
import { expect } from '@playwright/test';
import { Client } from 'pg';
import { read } from '../../scripts/doc-pages.js';
import { freePort, startPostgres, startProgram } from '../../scripts/processes.js';
import { buy, forNode, node, orders, stateOf, test, useAddresses } from './support';

const RELAY_SECRET = 'a secret of at least thirty-two bytes';
const BUILD = 'dist/docs/rooms';

test.skip(!process.env['POSTGRES_PATH'], 'There is no PostgreSQL.');

async function installRelay() {
  await rm(`${BUILD}/node_modules`, { recursive: true, force: true });
  await mkdir(`${BUILD}/node_modules`);
  const target = `${BUILD}/node_modules/ngxs-message-relay`;
  await symlink(resolve('dist/ngxs-message-relay'), target, 'junction');
}

async function query(url: string, statement: string) {
  const client = new Client(url);
  await client.connect();
  return (await client.query(statement).finally(() => client.end())).rows;
}

test(
  'a server keeps a room for each user in PostgreSQL, and a child changes its user',
  {
    tag: ['@rooms.the-browser', '@rooms', '@rooms.tokens-that-name-the-room'],
  },
  async ({ tab, site, context, run }) => {
    const database = await run(startPostgres());
    const [createTable, lookAtRoom] = [...read('docs/rooms.md').matchAll(/^```sql\n([^]*?)^```/gm)];
    await query(database.url, createTable[1]);

    await installRelay();
    const env = { RELAY_SECRET, DATABASE_URL: database.url, PORT: String(await freePort()) };
    const server = await run(
      startProgram(process.execPath, [`${BUILD}/browser/main.js`], /started/, { env }),
    );
    const issuer = await forNode(
      'room-issuer',
      `import { tokenFor } from './rooms.tokens-that-name-the-room';
      console.log(await tokenFor(process.argv[2]));`,
    );
    let tokenRequests = 0;
    site.routes.set('/sync-token', async (request, response) => {
      // The backend fails at first, as in a deploy. The sample must ask again.
      if (++tokenRequests === 1) {
        response.writeHead(502).end('Bad Gateway');
        return;
      }
      const user = request.headers.cookie?.replace('user=', '') ?? 'ann';
      response.end((await node([issuer, user], { RELAY_SECRET })).stdout.trim());
    });
    await useAddresses(context, { 'wss://example.com/sync': `ws://127.0.0.1:${env.PORT}` });

    const page = await tab(async () => docs.start(docs.store((await sample()).plugin)));
    const switchTo = (user: string) =>
      page.evaluate(async (user) => {
        const logIn = async () => {
          document.cookie = `user=${user}`;
          return user;
        };
        await (await sample()).switchUser(docs.connection, logIn);
      }, user);

    await buy(page);
    await switchTo('bob');
    await stateOf(page).toMatchObject(orders(0));
    await buy(page);
    await buy(page);

    expect(await server.kill('SIGTERM')).toBe(0);
    expect(await query(database.url, lookAtRoom[1])).toEqual([
      { slice: 'orders', json: expect.stringContaining('ACME') },
    ]);
    await server.start();
    await switchTo('ann');
    await stateOf(page).toMatchObject(orders(1));
    await switchTo('bob');
    await stateOf(page).toMatchObject(orders(2));
  },
);
