import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocket, WebSocketServer } from 'ws';
import { NO_CLUSTER } from './cluster';
import { Connection } from './connection';
import { checkRequest } from './gate';
import { type RelayOptions, resolveSettings } from './options';
import { CLOSE, Refusal } from './protocol';
import { RedisCluster } from './redis-cluster';
import { Rooms } from './rooms';

export interface Health {
  /** False while Redis is out of reach, and once the relay is closing. */
  readonly ok: boolean;
  readonly connections: number;
  readonly rooms: number;
}

export interface Relay {
  health(): Health;
  /** Tells every peer to reconnect, and lets go of the server and of Redis. */
  close(): Promise<void>;
}

/** How long a peer gets to answer a close before its socket is destroyed. */
const CLOSE_TIMEOUT_MS = 2000;
const CHECKS_PER_TIMEOUT = 4;

/** `ws` enforces the frame limit itself, and gives no reason. */
class ExplainingSocket extends WebSocket {
  override close(code?: number, reason?: string | Buffer): void {
    const usual =
      code === CLOSE.tooLarge ? 'A frame is over "maxFrameBytes".' : 'That is not a valid frame.';
    super.close(code, reason ?? (code === undefined ? undefined : usual));
  }
}

/** Routes frames between the host and the children of each room, on an HTTP server of yours. */
export function createRelay(options: RelayOptions): Relay {
  const settings = resolveSettings(options);
  const { server, path, redis, limits, log } = settings;
  const cluster = redis ? new RedisCluster(redis, log) : NO_CLUSTER;
  const rooms = new Rooms(cluster, limits.maxRoomSize);
  const connections = new Set<Connection>();
  const socketOptions = {
    noServer: true,
    autoPong: false,
    maxPayload: limits.maxFrameBytes,
    closeTimeout: CLOSE_TIMEOUT_MS,
    WebSocket: ExplainingSocket,
  };
  const sockets = new WebSocketServer(socketOptions);
  const checks = setInterval(() => {
    for (const connection of connections) connection.checkAlive();
  }, limits.silenceTimeout / CHECKS_PER_TIMEOUT).unref();
  let closing: Promise<void> | undefined;

  function upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    if (path === undefined || request.url?.split('?', 1)[0] === path) {
      sockets.handleUpgrade(request, socket, head, accept);
    } else if (server.listenerCount('upgrade') === 1) {
      socket.destroy();
    }
  }

  /** Even a refusal is upgraded first: a page can read a close reason, but no HTTP status. */
  function accept(socket: WebSocket, request: IncomingMessage): void {
    const connection = new Connection(socket, request, rooms, settings);
    try {
      checkRequest(request, settings);
      if (connections.size >= limits.maxConnections) {
        throw new Refusal(CLOSE.full, 'It has too many connections.');
      }
    } catch (refusal) {
      return connection.fail(refusal);
    }
    connections.add(connection);
    socket.on('close', () => connections.delete(connection));
  }

  async function close(): Promise<void> {
    server.off('upgrade', upgrade);
    clearInterval(checks);
    const refusal = new Refusal(CLOSE.goingAway, 'It is shutting down.');
    for (const connection of connections) connection.close(refusal);
    await Promise.all([new Promise((resolve) => sockets.close(resolve)), cluster.close()]);
  }

  server.on('upgrade', upgrade);
  return {
    health: () => ({
      ok: cluster.isReady && !closing,
      connections: connections.size,
      rooms: rooms.size,
    }),
    close: () => (closing ??= close()),
  };
}
