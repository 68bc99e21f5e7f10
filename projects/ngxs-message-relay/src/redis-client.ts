import { createClient } from '@redis/client';
import type { Logger } from './options';

const MAX_QUEUED_COMMANDS = 100_000;
const PING_MS = 1000;
const SILENCE_MS = 5000;

export type Redis = ReturnType<typeof createClient>;

/** A client that keeps trying to connect, and fails commands at once while it cannot. */
export function connectRedis(url: string, log: Logger, purpose: string): Redis {
  const client: Redis = createClient({
    url,
    disableOfflineQueue: true,
    commandsQueueMaxLength: MAX_QUEUED_COMMANDS,
    pingInterval: PING_MS,
    socket: {
      socketTimeout: SILENCE_MS,
      reconnectStrategy: (tries) => Math.min(50 * 2 ** tries, 500) + 50 * Math.random(),
    },
  });
  let isOutageKnown = false;
  client.on('ready', () => {
    isOutageKnown = false;
    log.info({ purpose }, 'redis connected');
  });
  client.on('error', ({ message }: Error) => {
    if (!isOutageKnown) log.error({ purpose, reason: message }, 'redis failed');
    isOutageKnown = true;
  });
  // Each failure is an `error` event too.
  client.connect().catch(() => undefined);
  return client;
}
