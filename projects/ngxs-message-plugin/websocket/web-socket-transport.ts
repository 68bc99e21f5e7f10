import { SyncError, type TransportFactory, type TransportMaker } from '../core';
import { RelayTransport } from './relay-transport';
import { roomOf } from './room-name';
import type { WebSocketOptions } from './web-socket-options';

/** Syncs through a relay, for a host or a child. Pass the result as `messageHandler`. */
export function webSocketTransport(
  options: WebSocketOptions<string | (() => string)>,
): TransportFactory {
  const { url, room, token }: Partial<Record<keyof WebSocketOptions, unknown>> = { ...options };
  if (!(url instanceof URL) && !(typeof url === 'string' && url)) {
    throw invalid('url', `the relay's address, such as "wss://example.com/sync"`);
  }
  // A function may need services that do not exist yet.
  if (typeof room !== 'function') roomOf(options);
  if (!['undefined', 'string', 'function'].includes(typeof token)) {
    throw invalid('token', 'a string, or a function that gives one');
  }
  const maker: TransportMaker = {
    get storeName() {
      return roomOf(options);
    },
    createTransport: (role, clock) => new RelayTransport(options, role, clock),
  };
  return maker;
}

function invalid(option: string, expected: string): SyncError {
  return new SyncError('config', `"${option}" of webSocketTransport() must be ${expected}.`);
}
