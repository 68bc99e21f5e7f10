#!/usr/bin/env node
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pino } from 'pino';
import { type Command, HELP, parseCommand } from './command-line';
import { createRelay } from './relay';

/** Node's default would turn away most of a crowd that reconnects at once. */
const BACKLOG = 4096;

async function serve({ port, host, logLevel, options }: Command): Promise<void> {
  const log = pino({ level: logLevel, formatters: { level: (level) => ({ level }) } });
  const server = createServer(({ url }, response) => {
    const health = relay.health();
    const [status, body] =
      url?.split('?', 1)[0] === '/health'
        ? [health.ok ? 200 : 503, health]
        : [404, { error: 'This is a WebSocket relay. Its one page is /health.' }];
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  const relay = createRelay({ ...options, server, log });
  const stopped = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  try {
    await once(server.listen({ port, host, backlog: BACKLOG }), 'listening');
    log.info({ host, port: (server.address() as AddressInfo).port }, 'listening');
    await stopped;
  } finally {
    server.close();
    await relay.close();
    server.closeAllConnections();
  }
  log.info({}, 'stopped');
}

try {
  const command = parseCommand(process.argv.slice(2), process.env);
  if (command) await serve(command);
  else process.stdout.write(HELP);
} catch (error) {
  process.stderr.write(`${(error as Error).message}\nSee ngxs-message-relay --help.\n`);
  process.exitCode = 1;
}
