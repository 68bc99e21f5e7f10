import { WebSocket } from 'ws';

// Both contenders use the same sockets.
globalThis.WebSocket = WebSocket;

const BUILT = '../../dist/ngxs-message-plugin/fesm2022/ngxs-message-plugin';

export const load = (entry = '') => import(`${BUILT}${entry}.mjs`);

/** In ms, on a clock that all processes of the machine share. */
export const now = () => Number(process.hrtime.bigint()) / 1e6;

export function initialState() {
  const rows = Array.from({ length: 200 }, (_, id) => ({
    id,
    symbol: `S${id}`,
    name: `Instrument ${id}`,
    price: 100.25,
    volume: 500_000,
  }));
  return { rows, sentAt: 0 };
}

/** About that many bytes of rows, with random ids, prices and times. */
export function orders(bytes) {
  const below = (limit) => Math.floor(Math.random() * limit);
  return Array.from({ length: Math.round(bytes / 166) }, (_, id) => ({
    id,
    account: `ACC-${10_000 + below(5000)}`,
    symbol: `S${below(2000)}`,
    side: ['buy', 'sell'][below(2)],
    status: ['open', 'filled', 'cancelled'][below(3)],
    price: below(1e5) / 100,
    quantity: 100 * below(100),
    venue: ['XLON', 'XNYS', 'XETR'][below(3)],
    placedAt: new Date(1.8e12 + below(3e7)).toISOString(),
  }));
}

export function reduce({ rows: old }, { prices, sentAt }) {
  const rows = old.slice();
  for (const [id, price] of prices) rows[id] = { ...rows[id], price };
  return { rows, sentAt };
}

/** Lets the suite call these functions in this process. */
export function answer(functions) {
  process.on('message', async ([name, ...args]) =>
    process.send((await functions[name](...args)) ?? null),
  );
  process.send('ready');
}
