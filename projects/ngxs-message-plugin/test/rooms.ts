import { createHash } from 'node:crypto';
import { vi } from 'vitest';
import { WebSocket } from 'ws';
import type { RelayOptions } from '../../ngxs-message-relay/src';
import { startRelay } from '../../ngxs-message-relay/test/relays';
import type { Config } from '../index';
import { ConnectionState } from '../src/context';
import { type WebSocketOptions, webSocketTransport } from '../websocket';
import { type App, type AppOptions, startApp } from './apps';
import { startProxy } from './tcp-proxy';

// jsdom's own cannot fire events here. The browser tests use the real one.
vi.stubGlobal('WebSocket', WebSocket);

export function via(url: string, token?: WebSocketOptions['token']) {
  return { messageHandler: webSocketTransport({ url, room: 'desk', token }) };
}

/** A host and a child, each behind a proxy of its own. */
export async function pair(config: Config = {}, options?: Partial<RelayOptions>, app?: AppOptions) {
  const relay = await startRelay(options);
  const lines = { host: await startProxy(relay.port), child: await startProxy(relay.port) };
  const host = await startApp(true, { ...via(lines.host.url), ...config }, app);
  const child = await startApp(false, via(lines.child.url), app);
  await child.connection.whenSynced();
  return { relay, lines, host, child };
}

/** A text that takes about that many bytes even when it is compressed. */
export function noise(bytes: number, seed = '') {
  return createHash('shake256', { outputLength: bytes }).update(seed).digest('base64');
}

/** Fills with each status that the app has from now on. */
export function statusesOf({ connection, get }: App) {
  const seen = [connection.status()];
  const { status } = get(ConnectionState);
  const { set } = status;
  // An effect would miss a status that lasts for less than a change detection.
  status.set = (next) => {
    if (next !== seen.at(-1)) seen.push(next);
    set(next);
  };
  return seen;
}
