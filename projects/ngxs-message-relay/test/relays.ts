import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import { createRelay, type RelayOptions } from '../src';

export function eventually<T>(read: () => T) {
  return expect.poll(read, { interval: 5, timeout: 12_000 });
}

/** A real relay on a free loopback port, for the length of one test. */
export async function startRelay(options: Partial<RelayOptions> = {}, wantedPort = 0, isOk = true) {
  const logs: any[] = [];
  const record = (level: string) => (fields: object, msg: string) =>
    logs.push({ level, msg, ...fields });
  const log = { info: record('info'), warn: record('warn'), error: record('error') };
  const server = createServer();
  const relay = createRelay({ server, log, ...options });
  await once(server.listen(wantedPort, '127.0.0.1'), 'listening');
  const stop = async () => {
    server.close();
    await relay.close();
  };
  onTestFinished(stop);
  await eventually(() => relay.health().ok).toBe(isOk);
  const { port } = server.address() as AddressInfo;
  return { ...relay, server, stop, logs, port, url: `ws://127.0.0.1:${port}` };
}

/** The value of one series, such as `joins_total{role="host"}`. */
export async function metric(relay: { metrics(): Promise<string> }, series: string) {
  const prefix = `ngxs_relay_${series} `;
  const line = (await relay.metrics()).split('\n').find((one) => one.startsWith(prefix));
  return line && Number(line.slice(prefix.length));
}
