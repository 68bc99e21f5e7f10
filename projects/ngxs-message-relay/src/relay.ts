import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocketServer } from 'ws';
import { Bans, checkDisconnect, appliesTo, type Disconnect, DISCONNECTED } from './access/bans';
import { checkRequest } from './access/check-request';
import { keySetOf } from './access/verify-tokens';
import type { Cluster } from './cluster/cluster';
import { InMemoryCluster } from './cluster/in-memory-cluster';
import { RedisCluster } from './cluster/redis/redis-cluster';
import { Connection } from './connection';
import { HostedRooms } from './hosting/hosted-rooms';
import { AddressCounts, addressOf } from './limits/addresses';
import { MemoryBudget } from './limits/memory-budget';
import { Metrics } from './monitoring/metrics';
import { type RelayOptions, resolveSettings } from './options';
import { ExplainingSocket } from './protocol/explaining-socket';
import { CLOSE, Refusal } from './protocol/messages';
import { Rooms } from './rooms/rooms';
import { CLOSE_MS, SLOW_CLOSE_MS } from './sockets/buffered-socket';
import { takeUpgrades } from './sockets/upgrades';

/** Whether a relay can serve, and how busy it is. */
export interface Health {
  /** False while Redis fails or the key set admits nobody, and once the relay is closing. */
  readonly ok: boolean;
  /** Why it is not `ok`. */
  readonly problem?: string;
  readonly connections: number;
  readonly rooms: number;
}

/** A running relay. */
export interface Relay {
  health(): Health;
  /** Tells every peer to reconnect, saves the hosted rooms, and lets go of the server and of Redis. */
  close(): Promise<void>;
}

/** What `createRelay` gives. */
export interface ManagedRelay extends Relay {
  /** In the text format of Prometheus. */
  metrics(): Promise<string>;
  /** Ends their connections on every relay. Rejects if Redis could not pass that on. */
  disconnect(order: Disconnect): Promise<void>;
  /** Closes, but first sends the peers away one by one, over that many ms at most. Default: 5,000. */
  drain(ms?: number): Promise<void>;
}

export const DRAIN_MS = 5000;

/** A few peers are no crowd, and need not hold up a deploy. */
const LONGEST_DRAIN_GAP_MS = 250;
const CHECKS_PER_TIMEOUT = 4;

const SHUTTING_DOWN = new Refusal(CLOSE.goingAway, 'It is shutting down.');

/** Routes frames between the host and the children of each room, on an HTTP server of yours. */
export function createRelay(options: RelayOptions): ManagedRelay {
  const settings = resolveSettings(options);
  const { redis, limits, log, hostRoom, idleTimeout } = settings;
  const budget = new MemoryBudget(limits.maxMemoryBytes);
  const metrics = new Metrics(limits);
  const bans = new Bans();
  const cluster: Cluster = redis
    ? new RedisCluster(redis, { limits, log, budget, metrics, bans, applyDisconnect })
    : new InMemoryCluster(limits.hostGrace);
  const rooms = new Rooms(cluster, limits, budget, metrics);
  const hostedRooms =
    hostRoom &&
    new HostedRooms(rooms, { hostRoom, idleTimeout, limits, log, cluster, budget, metrics });
  const context = { settings, cluster, rooms, hostedRooms, bans, budget, metrics };
  const connections = new Set<Connection>();
  const addresses = new AddressCounts();
  const socketOptions = {
    noServer: true,
    autoPong: false,
    maxPayload: limits.maxFrameBytes,
    closeTimeout: SLOW_CLOSE_MS,
    WebSocket: ExplainingSocket,
  };
  const sockets = new WebSocketServer<typeof ExplainingSocket>(socketOptions);
  const leaveServer = takeUpgrades(settings, (request, socket, head) =>
    sockets.handleUpgrade(request, socket, head, accept),
  );
  const livenessChecks = setInterval(() => {
    for (const connection of connections) connection.checkAlive();
  }, limits.silenceTimeout / CHECKS_PER_TIMEOUT).unref();
  const keySet = keySetOf(settings.authorize);
  const stopFetchingKeys = keySet?.keepFresh(log);
  let isShuttingDown = false;
  let closing: Promise<void> | undefined;

  /** Even a refusal is upgraded first: a page can read a close reason, but no HTTP status. */
  function accept(socket: ExplainingSocket, request: IncomingMessage): void {
    const address = addressOf(request, settings.isProxy);
    const connection = new Connection(socket, request, address, context);
    try {
      checkRequest(request, settings);
      if (isShuttingDown) throw SHUTTING_DOWN;
      if (connections.size >= limits.maxConnections) {
        throw new Refusal(CLOSE.full, 'It has too many connections.');
      }
      if (addresses.of(address) >= limits.maxPerAddress) {
        throw new Refusal(CLOSE.full, 'It has too many connections from this address.');
      }
    } catch (refusal) {
      return connection.failed(refusal);
    }
    connections.add(connection);
    addresses.add(address, 1);
    socket.on('close', () => {
      connections.delete(connection);
      addresses.add(address, -1);
    });
  }

  function applyDisconnect(order: Disconnect): void {
    const { user, room, banFor } = order;
    log.warn({ user, room, banFor }, 'disconnecting');
    bans.add(order);
    for (const connection of connections) {
      const { identity } = connection;
      if (identity && appliesTo(order, identity)) connection.close(DISCONNECTED, true);
    }
  }

  function health(): Health {
    const problem = isShuttingDown ? SHUTTING_DOWN.message : (cluster.problem ?? keySet?.problem);
    const counts = { connections: connections.size, rooms: rooms.size };
    return problem ? { ok: false, problem, ...counts } : { ok: true, ...counts };
  }

  async function drain(ms = DRAIN_MS): Promise<void> {
    isShuttingDown = true;
    hostedRooms?.stopOpening();
    // Hosts go last, so that their children are served for as long as they stay.
    const isHost = ({ identity }: Connection): number => Number(identity?.role === 'host');
    const hostsLast = [...connections].sort((a, b) => isHost(a) - isHost(b));
    const gap = Math.min(ms / hostsLast.length, LONGEST_DRAIN_GAP_MS);
    const startedAt = performance.now();
    for (const [turn, connection] of hostsLast.entries()) {
      const wait = startedAt + turn * gap - performance.now();
      if (wait > 0 && connection.isOpen) await sleep(wait);
      connection.close(SHUTTING_DOWN);
    }
    await hostedRooms?.close(ms);
    await close();
  }

  function close(): Promise<void> {
    closing ??= closeNow();
    return closing;
  }

  async function closeNow(): Promise<void> {
    isShuttingDown = true;
    leaveServer();
    clearInterval(livenessChecks);
    stopFetchingKeys?.();
    for (const connection of connections) connection.close(SHUTTING_DOWN);
    const deadline = setTimeout(() => sockets.clients.forEach((one) => one.terminate()), CLOSE_MS);
    await Promise.all([new Promise((resolve) => sockets.close(resolve)), closeRooms()]);
    clearTimeout(deadline);
  }

  /** The leases have to be renewed until the last room is saved. */
  async function closeRooms(): Promise<void> {
    await hostedRooms?.close(0);
    await cluster.close();
  }

  return {
    health,
    close,
    drain,
    metrics: () =>
      metrics.report({
        ...health(),
        memory: budget.used,
        openRooms: hostedRooms?.openCount ?? 0,
        unsavedRooms: hostedRooms?.unsavedCount ?? 0,
      }),
    async disconnect(given) {
      const order = checkDisconnect(given);
      applyDisconnect(order);
      await cluster.publishDisconnect(order);
    },
  };
}
