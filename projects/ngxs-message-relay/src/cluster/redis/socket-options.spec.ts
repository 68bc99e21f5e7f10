import { once } from 'node:events';
import { createServer as createTcpServer } from 'node:net';
import { createServer } from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import { eventually, startRelay } from '../../../test/relays';
import { socketOptionsFor } from './socket-options';

/** It has no certificate, so it takes a handshake no further than the server name. */
async function listenForNames() {
  const names: string[] = [];
  const tls = createServer({
    SNICallback(name, done) {
      names.push(name);
      done(new Error('No certificate'));
    },
  });
  const server = createTcpServer((socket) => tls.emit('connection', socket));
  await once(server.listen(0, 'localhost'), 'listening');
  onTestFinished(() => void server.close());
  return { names, port: (server.address() as any).port };
}

it.each(['rediss://localhost:PORT', 'rediss+sentinel://localhost:PORT/main'])(
  '%s sends the server name',
  async (url) => {
    const { names, port } = await listenForNames();
    await startRelay({ redis: url.replace('PORT', port) }, 0, false);
    await eventually(() => names).toContain('localhost');
  },
);

it.each([
  ['127.0.0.1', undefined],
  ['::1', undefined],
  ['redis.example.', 'redis.example'],
])('the server name for %s is %s', (host, servername) => {
  expect(socketOptionsFor({ host, port: 6379 }, true)).toMatchObject({ host, servername });
});
