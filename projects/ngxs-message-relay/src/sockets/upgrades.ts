import type { IncomingMessage, Server as HttpServer } from 'node:http';
import type { Server as HttpsServer } from 'node:https';
import type { Socket } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import type { Limits } from '../limits/limits';

interface UpgradeOptions {
  readonly server: HttpServer | HttpsServer;
  readonly path?: string;
  readonly limits: Limits;
}

type UpgradeListener = (request: IncomingMessage, socket: Socket, head: Buffer) => void;

/** The sender of an h2c offer wants an answer more than an upgrade, so other listeners get only a moment. */
const H2C_MS = 50;

const ignore = (): void => undefined;

/** Gives `take` the server's WebSocket upgrades on the relay's path, until the result is called. */
export function takeUpgrades(
  { server, path, limits }: UpgradeOptions,
  take: UpgradeListener,
): () => void {
  const upgrade: UpgradeListener = (request, socket, head) => {
    // Node has taken its own listener off, and an error that nobody hears ends the process.
    socket.on('error', ignore);
    const offer = request.headers.upgrade?.toLowerCase();
    const decline = (): void => {
      socket.off('error', ignore).unshift(Buffer.concat([withoutUpgrade(request), head]));
      server.emit(server instanceof TlsServer ? 'secureConnection' : 'connection', socket);
    };
    if (offer === 'websocket' && (path === undefined || request.url?.split('?', 1)[0] === path)) {
      take(request, socket, head);
    } else if (server.listenerCount('upgrade') === 1) {
      if (offer === 'websocket') socket.destroy();
      else decline();
    } else if (offer === 'h2c') {
      ifUnanswered(socket, H2C_MS, decline);
    } else {
      ifUnanswered(socket, limits.silenceTimeout, () => socket.destroy());
    }
  };
  server.on('upgrade', upgrade);
  return () => server.off('upgrade', upgrade);
}

/** Each listener may leave an upgrade to the others, and then its socket would stay open for ever. */
function ifUnanswered(socket: Socket, ms: number, act: () => void): void {
  const { bytesWritten } = socket;
  const forget = (): void => clearTimeout(timer);
  const timer = setTimeout(() => {
    socket.off('close', forget);
    if (socket.bytesWritten === bytesWritten) act();
  }, ms).unref();
  socket.once('close', forget);
}

/**
 * An offer such as h2c may be declined by answering as usual. Node does that only on a server with no
 * `upgrade` listener, so the request is put back without its offer.
 */
function withoutUpgrade({ method, url, httpVersion, headersDistinct }: IncomingMessage): Buffer {
  const headers = Object.entries(headersDistinct)
    .filter(([name]) => name !== 'upgrade')
    .flatMap(([name, values = []]) => values.map((value) => `${name}: ${value}`));
  const lines = [`${method} ${url} HTTP/${httpVersion}`, ...headers, '', ''];
  return Buffer.from(lines.join('\r\n'), 'latin1');
}
