import { isIP } from 'node:net';
import type { RedisNode } from './redis-url';

export const CONNECT_TIMEOUT_MS = 3000;

/** The client's options for one connection to one server, which it never opens again by itself. */
export function socketOptionsFor({ host, port }: RedisNode, tls: boolean) {
  const plain = {
    host,
    port,
    connectTimeout: CONNECT_TIMEOUT_MS,
    reconnectStrategy: false as const,
  };
  if (!tls) return plain;
  // Node sends a server name only when it is given one. TLS allows no address there, and no final dot.
  const servername = isIP(host) ? undefined : host.replace(/\.$/, '');
  return { ...plain, tls, servername };
}
