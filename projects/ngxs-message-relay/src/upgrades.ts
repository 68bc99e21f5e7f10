import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import type { Settings } from './options';

type Take = (request: IncomingMessage, socket: Socket, head: Buffer) => void;

/** Gives `take` the server's WebSocket upgrades on the relay's path, until the result is called. */
export function takeUpgrades({ server, path, limits }: Settings, take: Take): () => void {
  const upgrade: Take = (request, socket, head) => {
    // Node has taken its own listener off, and an error that nobody hears ends the process.
    socket.on('error', () => undefined);
    const isWebSocket = request.headers.upgrade?.toLowerCase() === 'websocket';
    if (isWebSocket && (path === undefined || request.url?.split('?', 1)[0] === path)) {
      take(request, socket, head);
    } else if (server.listenerCount('upgrade') > 1) {
      endIfUnanswered(socket, limits.silenceTimeout);
    } else if (isWebSocket) {
      socket.destroy();
    } else {
      socket.unshift(Buffer.concat([withoutUpgrade(request), head]));
      server.emit(server instanceof TlsServer ? 'secureConnection' : 'connection', socket);
    }
  };
  server.on('upgrade', upgrade);
  return () => server.off('upgrade', upgrade);
}

/** Each listener may leave it to the others, and then nothing else would ever close it. */
function endIfUnanswered(socket: Socket, ms: number): void {
  const { bytesWritten } = socket;
  const timer = setTimeout(() => socket.bytesWritten === bytesWritten && socket.destroy(), ms);
  socket.once('close', () => clearTimeout(timer));
  timer.unref();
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
