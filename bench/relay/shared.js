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
