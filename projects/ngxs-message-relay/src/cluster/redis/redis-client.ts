import { createClient } from '@redis/client';
import type { RedisAddress, RedisNode } from './redis-url';
import { Sentinels } from './sentinels';
import { socketOptionsFor } from './socket-options';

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

/** @param attempt rises with each call, so that no sentinel is always asked first */
export function createRedis(
  address: RedisAddress,
  attempt: number,
  failed: (error: Error) => void,
): Redis {
  if (!address.sentinel) return createForServer(address, address.nodes[0], failed);

  const sentinels = new Sentinels(address, address.sentinel, attempt);
  let primary: Redis | undefined;
  let isDestroyed = false;
  const connected = (): Redis => {
    if (primary) return primary;
    throw new Error('No sentinel has named the primary yet.');
  };
  return {
    async connect() {
      const node = await sentinels.findPrimary();
      if (isDestroyed) return;
      primary = createForServer(address, node, failed);
      sentinels.waitForFailover(node).then(
        () => failed(new Error('Sentinel has chosen another primary.')),
        () => undefined,
      );
      await primary.connect();
    },
    eval: (script, input) => connected().eval(script, input),
    publish: (channel, message) => connected().publish(channel, message),
    subscribe: (channel, listener) => connected().subscribe(channel, listener),
    unsubscribe: (channel) => connected().unsubscribe(channel),
    destroy() {
      isDestroyed = true;
      sentinels.stop();
      primary?.destroy();
    },
  };
}

function createForServer(
  { tls, username, password, database }: RedisAddress,
  node: RedisNode,
  failed: (error: Error) => void,
): Redis {
  const [commands, subscriber] = [0, 1].map(() =>
    createClient({
      socket: socketOptionsFor(node, tls),
      username,
      password,
      database,
      disableOfflineQueue: true,
      commandsQueueMaxLength: MAX_QUEUED_COMMANDS,
      maintNotifications: 'disabled',
    }).on('error', failed),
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
