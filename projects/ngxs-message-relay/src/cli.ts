#!/usr/bin/env node
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pino } from 'pino';
import { type Command, parseCommand } from './command/command-line';
import { mainRoutes, metricsRoute } from './command/http-routes';
import { createRelay } from './relay';

/** Node's default would turn away most of a crowd that reconnects at once. */
const BACKLOG = 4096;
const PARENT_CHECK_MS = 250;

async function serve(command: Command): Promise<void> {
  const { host, port, metricsPort, drainMs, adminToken, logLevel, options } = command;
  const log = pino({ level: logLevel, formatters: { level: (level) => ({ level }) } });
  const [server, metricsServer] = [createServer(), createServer()];
  const relay = createRelay({ ...options, server, log });
  const listen = async (one: Server, wanted: number): Promise<number> => {
    await once(one.listen({ port: wanted, host, backlog: BACKLOG }), 'listening');
    // An error such as running out of file descriptors passes, so the server goes on.
    one.on('error', (err) => log.error({ err }, 'cannot accept a connection'));
    return (one.address() as AddressInfo).port;
  };
  const stopped = Promise.race([nextSignal(), endOfNpx()]);
  server.on('request', mainRoutes(relay, adminToken));
  if (metricsPort !== undefined) metricsServer.on('request', metricsRoute(relay));
  try {
    const ports = {
      port: await listen(server, port),
      metricsPort: metricsPort === undefined ? undefined : await listen(metricsServer, metricsPort),
    };
    log.info({ host, ...ports }, 'listening');
    await stopped;
    log.info({ connections: relay.health().connections }, 'draining');
    await Promise.race([relay.drain(drainMs), nextSignal()]);
  } finally {
    for (const one of [server, metricsServer]) one.close();
    await relay.close();
    for (const one of [server, metricsServer]) one.closeAllConnections();
  }
  log.info({}, 'stopped');
}

/** The listeners stay, so that a further signal does not kill the process while it closes. */
function nextSignal(): Promise<unknown> {
  return new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
}

/** `npx` runs a command through a shell, which dies of a SIGTERM without passing it on. */
function endOfNpx(): Promise<void> {
  const { ppid, env } = process;
  return new Promise((resolve) => {
    if (env['npm_command'] !== 'exec') return;
    if (!env['npm_lifecycle_script']?.includes('ngxs-message-relay')) return;
    setInterval(() => {
      if (process.ppid !== ppid) resolve();
    }, PARENT_CHECK_MS).unref();
  });
}

// Whoever reads the log may go first.
process.stdout.on('error', () => undefined);

try {
  const command = parseCommand(process.argv.slice(2), process.env);
  if (typeof command === 'string') process.stdout.write(command);
  else await serve(command);
} catch (error) {
  process.stderr.write(`${(error as Error).message}\nSee ngxs-message-relay --help.\n`);
  process.exitCode = 1;
}
