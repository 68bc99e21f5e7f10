// Many children in one process. Each notes how old a state is when it holds it.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { answer, initialState, load, now, reduce } from './shared.js';

const [peers, url, count] = process.argv.slice(2);
const [{ createClient }, { webSocketTransport }] = [
  await load('-client'),
  await load('-websocket'),
];
let latencies = [];
const clients = [];

async function startClient() {
  const client = createClient({
    messageHandler: webSocketTransport({ url, room: 'load' }),
    onError: () => undefined,
  });
  clients.push(client);
  await client.whenSynced();
  client.subscribe(() => latencies.push(now() - client.getSnapshot().sentAt));
  return client.getSnapshot;
}

async function startByHand() {
  const socket = new WebSocket(url);
  let state = initialState();
  socket.onmessage = ({ data }) => {
    state = reduce(state, JSON.parse(data));
    latencies.push(now() - state.sentAt);
  };
  await once(socket, 'open');
  return () => state;
}

const startedAt = now();
const children = await Promise.all(
  Array.from({ length: Number(count) }, peers === 'by hand' ? startByHand : startClient),
);

const joinTime = now() - startedAt;

async function until(holds) {
  const deadline = now() + 60_000;
  while (!holds()) {
    if (now() > deadline) throw new Error('The children did not converge.');
    await sleep(10);
  }
  return now();
}

/** Waits until every child holds a state from that time or later, and gives the time by then. */
const reach = (sentAt) => until(() => children.every((read) => read().sentAt >= sentAt));

answer({
  reach,
  joinTime: () => joinTime,
  become: (wanted) => until(() => clients.every(({ status }) => status === wanted)),
  /** Gives the latencies since the last call, once every child is known to equal the host. */
  async converge(state) {
    await reach(state.sentAt);
    const expected = JSON.stringify(state);
    if (children.some((read) => JSON.stringify(read()) !== expected))
      throw new Error('A child differs from the host.');
    return ([, latencies] = [latencies, []])[0];
  },
});
