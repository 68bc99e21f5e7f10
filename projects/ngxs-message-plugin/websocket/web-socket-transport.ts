import { SyncError, type TransportFactory, type TransportMaker } from '../core';
import { MAX_ROOM_LENGTH } from './relay-protocol';
import { RelayTransport } from './relay-transport';
import type { WebSocketOptions } from './web-socket-options';

/** Syncs through a relay, for a host or a child. Pass the result as `messageHandler`. */
export function webSocketTransport(options: WebSocketOptions): TransportFactory {
  const { url, room, token }: Partial<Record<keyof WebSocketOptions, unknown>> = { ...options };
  if (!(url instanceof URL) && !(typeof url === 'string' && url)) {
    throw invalid('url', `the relay's address, such as "wss://example.com/sync"`);
  }
  if (typeof room !== 'string' || !room || room.length > MAX_ROOM_LENGTH) {
    throw invalid('room', `a name of 1 to ${MAX_ROOM_LENGTH} characters`);
  }
  if (!['undefined', 'string', 'function'].includes(typeof token)) {
    throw invalid('token', 'a string, or a function that gives one');
  }
  const maker: TransportMaker = {
    storeName: room,
    createTransport: (role, clock) => new RelayTransport(options, role, clock),
  };
  return maker;
}

function invalid(option: string, expected: string): SyncError {
  return new SyncError('config', `"${option}" of webSocketTransport() must be ${expected}.`);
}
