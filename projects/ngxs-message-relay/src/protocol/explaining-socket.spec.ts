import { expect, it } from 'vitest';
import type { WebSocket } from 'ws';
import { metric, startRelay } from '../../test/relays';
import { join, refusal } from '../../test/sockets';

function sendEndlessFragments(socket: WebSocket) {
  for (let count = 0; count < 20_000; count++) socket.send('x', { fin: false });
}

it.each<[number, string, (socket: WebSocket) => void]>([
  [1002, 'not a valid frame', (socket) => socket.send('x', { mask: false })],
  [1007, 'UTF-8', (socket) => socket.send(Buffer.from([0xff]), { binary: false })],
  [1008, 'too many pieces', sendEndlessFragments],
  [1009, 'maxFrameBytes', (socket) => socket.send('x'.repeat(2 ** 21))],
])('a close with %i by ws itself is explained, logged and counted', async (code, reason, send) => {
  const relay = await startRelay({ limits: { maxFrameBytes: 2 ** 20 } });
  const child = await join(relay.url);
  send(child.socket);
  expect(await child.closed).toEqual(refusal(code, reason));
  expect(relay.logs.at(-1)).toMatchObject({ level: 'warn', code });
  expect(await metric(relay, `closes_total{code="${code}"}`)).toBe(1);
});
