// Stands between a peer and a server on loopback, to slow or break their sockets as a network would.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Transform } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';

const SLICES_A_SECOND = 50;

/** Counts the bytes that pass, and holds them to `rate()` a second. */
function line(rate, count) {
  let freeAt = 0;
  return new Transform({
    async transform(chunk, _, done) {
      for (let rest = chunk; rest.length > 0;) {
        const slice = rest.subarray(0, Math.ceil(rate() / SLICES_A_SECOND));
        rest = rest.subarray(slice.length);
        if (rate() < Infinity) {
          // A timer that is late must not make the line slower than its rate.
          const start = Math.max(freeAt, performance.now() - 1000 / SLICES_A_SECOND);
          freeAt = start + (1000 * slice.length) / rate();
          const wait = freeAt - performance.now();
          if (wait > 0) await sleep(wait);
        }
        count(slice.length);
        this.push(slice);
      }
      done();
    },
  });
}

/** Passes each chunk on that long after it came, in order. A chunk does not hold up those behind it. */
function delay(ms) {
  let passed = Promise.resolve();
  return new Transform({
    transform(chunk, _, done) {
      passed = Promise.all([passed, sleep(ms)]).then(() => this.push(chunk));
      done();
    },
    flush: (done) => void passed.then(() => done()),
  });
}

export async function startTcpProxy(port) {
  const sockets = new Set();
  const server = createServer((near) => {
    const far = connect(proxy.target, '127.0.0.1');
    const through = (field) =>
      line(
        () => proxy.rate,
        (bytes) => (proxy[field] += bytes),
      );
    proxy.connections++;
    const late = (socket) => (proxy.lag > 0 ? socket.pipe(delay(proxy.lag)) : socket);
    late(near).pipe(through('uploaded')).pipe(far);
    late(far).pipe(through('downloaded')).pipe(near);
    for (const socket of [near, far]) sockets.add(socket.setNoDelay().on('error', () => undefined));
    far.once('error', () => near.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const proxy = {
    port: server.address().port,
    url: `ws://127.0.0.1:${server.address().port}`,
    /** The port that new sockets lead to. */
    target: Number(port),
    /** Bytes a second, each way. */
    rate: Infinity,
    /** How many ms the bytes of new sockets take, each way. */
    lag: 0,
    connections: 0,
    uploaded: 0,
    downloaded: 0,
    cut: () => sockets.forEach((socket) => socket.destroy()),
    /** The open sockets carry nothing more, and neither end is told. New ones work. */
    stall: () => sockets.forEach((socket) => socket.unpipe().pause()),
    kill() {
      proxy.cut();
      server.close();
    },
  };
  return proxy;
}
