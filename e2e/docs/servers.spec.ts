// The samples that need a relay, or that run in Node.
import { resolve } from 'node:path';
import { expect } from '@playwright/test';
import { SignJWT } from 'jose';
import { WebSocket } from 'ws';
import { freePort, startProgram, startRelay } from '../../scripts/processes.js';
import { buy, forNode, node, orders, stateOf, test, useAddresses } from './support';

const RELAY_SECRET = 'a secret of at least thirty-two bytes';

test(
  'a host in Node serves a browser that has a token, and keeps its orders through a restart',
  { tag: ['@transports.websocket', '@server', '@relay.tokens'] },
  async ({ tab, site, context, run }, info) => {
    const relay = await run(startRelay([], { RELAY_SECRET }));
    const issuer = await forNode(
      'issuer',
      `import { tokenFor } from './relay.tokens'; console.log(await tokenFor('trader'));`,
    );
    site.routes.set('/sync-token', async (_, response) =>
      response.end((await node([issuer], { RELAY_SECRET })).stdout.trim()),
    );
    const HOST_TOKEN = await new SignJWT({ room: 'desk-7', role: 'host' })
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime('5m')
      .sign(Buffer.from(RELAY_SECRET));
    const host = await run(
      startProgram(process.execPath, [resolve('dist/docs/server/browser/main.js')], /started/, {
        cwd: info.outputPath(),
        env: { RELAY_URL: relay.url, HOST_TOKEN },
      }),
    );
    await useAddresses(context, { 'wss://example.com/sync': relay.url });
    const start = async () => docs.start(docs.store((await sample()).plugin));
    await buy(await tab(start));

    expect(await host.kill('SIGTERM')).toBe(0);
    await host.start();
    await stateOf(await tab(start)).toMatchObject(orders(1));
  },
);

test(
  'a Node script prints the state, and ends',
  { tag: '@client.reach-the-host' },
  async ({ tab, run }) => {
    const relay = await run(startRelay());
    const host = await tab((url) => {
      const messageHandler = docs.webSocketTransport({ url, room: 'desk-7' });
      return docs.start(docs.store(docs.withNgxsHost({ messageHandler })));
    }, relay.url);
    await buy(host);
    const path = await forNode('client', `import './client.reach-the-host';`, {
      'ws://127.0.0.1:8787': relay.url,
    });
    expect((await node([path])).stdout).toContain("symbol: 'ACME'");
  },
);

test(
  'a relay on a server admits by cookie, room, role and origin, and drains',
  { tag: '@relay.on-your-own-server' },
  async ({ run }) => {
    const port = await freePort();
    const path = await forNode('relay', `import './relay.on-your-own-server';`, {
      'listen(8787)': `listen(${port}, '127.0.0.1', () => console.log('started'))`,
    });
    const server = await run(startProgram(process.execPath, [path], /started/));
    const join = (
      user: string,
      role: string,
      room = 'desk-7',
      origin = 'https://app.example.com',
    ) =>
      new Promise((answer) => {
        const headers = { cookie: `session=${user}` };
        const socket = new WebSocket(`ws://127.0.0.1:${port}/sync`, { headers, origin });
        const secret = crypto.randomUUID();
        socket.on('open', () =>
          socket.send(JSON.stringify({ op: 'join', version: 1, room, role, secret })),
        );
        socket.on('message', (frame) => answer(JSON.parse(String(frame).split('\n')[0]).op));
        socket.on('close', answer);
      });
    expect(
      await Promise.all([
        join('lead', 'host'),
        join('trader', 'child'),
        join('trader', 'host'),
        join('trader', 'child', 'desk-8'),
        join('nobody', 'child'),
        join('trader', 'child', 'desk-7', 'https://other.example'),
      ]),
    ).toEqual(['welcome', 'welcome', 4403, 4403, 4403, 4403]);
    expect(await server.kill('SIGTERM')).toBe(0);
  },
);

test(
  'the samples of tests pass',
  {
    tag: [
      '@testing.a-child-by-itself',
      '@testing.a-real-host-too',
      '@testing.writes-that-cross',
      '@testing.a-logout-that-crosses-a-write',
    ],
  },
  async () => {
    const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--root', 'dist/doc-samples'];
    const { stdout } = await node([...vitest, '--reporter', 'json'], process.env);
    expect(JSON.parse(stdout)).toMatchObject({ numTotalTests: 4, numPassedTests: 4 });
  },
);
