import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** Stands between a peer and a relay on loopback, to break their sockets as a network would. */
export async function startProxy(port: number) {
  const sockets = new Set<Socket>();
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    near.on('data', (bytes) => (proxy.uploaded += bytes.length));
    near.pipe(far).pipe(near);
    for (const socket of [near, far]) sockets.add(socket.setNoDelay().on('error', () => undefined));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const proxy = {
    url: `ws://127.0.0.1:${(server.address() as AddressInfo).port}`,
    uploaded: 0,
    cut: () => sockets.forEach((socket) => socket.destroy()),
    /** The open sockets carry nothing more, and neither end is told. New ones work. */
    stall: () => sockets.forEach((socket) => socket.unpipe().pause()),
  };
  onTestFinished(() => {
    proxy.cut();
    server.close();
  });
  return proxy;
}
