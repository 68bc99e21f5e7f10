import { createClient, createSentinel } from '@redis/client';
import type { RedisAddress } from './redis-url';

export type MessageListener = (message: Buffer, channel: Buffer) => void;

/** One attempt to be connected. It never reconnects: `RedisLink` replaces it. */
export interface Redis {
  connect(): Promise<unknown>;
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
  publish(channel: string, message: Buffer): Promise<unknown>;
  subscribe(channel: string, listener: MessageListener): Promise<unknown>;
  unsubscribe(channel: string): Promise<unknown>;
  destroy(): void;
}

const MAX_QUEUED_COMMANDS = 100_000;

/** Ends a handshake that hangs. The client counts its own writes as life, so it catches no more. */
const IDLE_MS = 3000;

/** @param attempt rises with each call, so that no sentinel is always asked first */
export function createRedis(
  address: RedisAddress,
  attempt: number,
  failed: (error: Error) => void,
): Redis {
  const { nodes, sentinel, tls, username, password, database } = address;
  const socket = {
    connectTimeout: IDLE_MS,
    reconnectStrategy: false as const,
    ...(tls && { tls }),
  };
  const options = {
    username,
    password,
    database,
    disableOfflineQueue: true,
    commandsQueueMaxLength: MAX_QUEUED_COMMANDS,
    maintNotifications: 'disabled' as const,
  };

  if (!sentinel) {
    const [commands, subscriber] = [0, 1].map(() =>
      createClient({ ...options, socket: { ...socket, ...nodes[0] } }).on('error', failed),
    );
    return {
      connect: () => Promise.all([commands.connect(), subscriber.connect()]),
      eval: (script, input) => commands.eval(script, input),
      publish: (channel, message) => commands.publish(channel, message),
      subscribe: (channel, listener) => subscriber.subscribe(channel, listener, true),
      unsubscribe: (channel) => subscriber.unsubscribe(channel),
      destroy: () => [commands, subscriber].forEach((client) => client.destroy()),
    };
  }

  // The sentinel client's `destroy` waits for a handshake that is under way, so each has to end by itself.
  const bounded = { socket: { ...socket, socketTimeout: 2 * IDLE_MS }, pingInterval: IDLE_MS / 3 };
  const client = createSentinel({
    name: sentinel.name,
    sentinelRootNodes: nodes.map((_, index) => nodes[(index + attempt) % nodes.length]),
    sentinelClientOptions: { ...bounded, password: sentinel.password },
    nodeClientOptions: { ...options, ...bounded },
    maxCommandRediscovers: 0,
    reserveClient: true,
  });
  let lastError: unknown;
  // One sentinel that fails is no outage, as the client turns to the next.
  client.on('error', (error: unknown) => {
    lastError = error;
  });
  client.on('client-error', ({ type, error }: { type: string; error: Error }) => {
    if (type === 'MASTER') failed(error);
  });
  client.on('reconnecting', () => failed(new Error('Sentinel has chosen another primary.')));
  return {
    connect: () =>
      client.connect().catch((error: Error) => {
        throw lastError instanceof Error
          ? new Error(`${error.message}: ${lastError.message}`)
          : error;
      }),
    eval: (script, input) => client.eval(script, input),
    publish: (channel, message) => client.publish(channel, message),
    subscribe: (channel, listener) => client.subscribe(channel, listener, true),
    unsubscribe: (channel) => client.unsubscribe(channel),
    destroy: () => void client.destroy().catch(() => undefined),
  };
}
