// Hosts a stored room for each name that a child asks for: with this library, or with TinyBase.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { answer, load } from '../relay/shared.js';

const [contender, port, location] = process.argv.slice(2);
const server = createServer();

/** TinyBase closes a room as its last client leaves, so this is as near to that as is useful. */
const IDLE_TIMEOUT_MS = 100;

/** TinyBase's server waits this out each time it opens a room. With its default, that takes 1 s. */
const TINYBASE_TIMEOUT_S = 0.001;

async function rowsState() {
  const { Injectable } = await import('@angular/core');
  const { Action, State } = await import('@ngxs/store');
  class RowsState {
    fill(context, { rows }) {
      context.setState(rows);
    }
    count(context, { id, count }) {
      context.patchState({ [id]: { ...context.getState()[id], count } });
    }
  }
  for (const type of ['fill', 'count']) Action({ type })(RowsState.prototype, type);
  Injectable()(RowsState);
  State({ name: 'rows', defaults: {} })(RowsState);
  return RowsState;
}

/** Gives a function that counts the open rooms. */
async function startPlugin(storageOf) {
  await import('@angular/compiler');
  (await import('@angular/core')).enableProdMode();
  const { provideStore } = await import('@ngxs/store');
  const { createRelay } = await import('../../dist/ngxs-message-relay/index.js');
  const { withNgxsHost, withPersistence } = await load();
  const headless = await load('-headless');
  const storage = await storageOf(headless);
  const states = [await rowsState()];
  let openRooms = 0;
  createRelay({
    server,
    idleTimeout: IDLE_TIMEOUT_MS,
    async hostRoom({ name, messageHandler }) {
      const sync = withNgxsHost({ messageHandler }, withPersistence({ name, storage }));
      const host = await headless.startHost([provideStore(states, sync)]);
      openRooms++;
      return { close: () => host.close().finally(() => openRooms--) };
    },
  });
  return () => openRooms;
}

async function startTinyBase() {
  const { createMergeableStore } = await import('tinybase');
  const { createFilePersister } = await import('tinybase/persisters/persister-file');
  const { createWsServer } = await import('tinybase/synchronizers/synchronizer-ws-server');
  const { WebSocketServer } = await import('ws');
  const rooms = createWsServer(
    new WebSocketServer({ server }),
    (name) => createFilePersister(createMergeableStore(), `${location}/${name}.json`),
    undefined,
    TINYBASE_TIMEOUT_S,
  );
  return () => rooms.getStats().paths;
}

const CONTENDERS = {
  files: () => startPlugin(({ fileStorage }) => fileStorage(location)),
  postgres: () =>
    startPlugin(async ({ postgresStorage }) => {
      const { Pool } = await import('pg');
      return postgresStorage(new Pool({ connectionString: location }));
    }),
  tinybase: startTinyBase,
};

const countOpenRooms = await CONTENDERS[contender]();
await once(server.listen(Number(port), '127.0.0.1'), 'listening');

answer({
  async allClosed() {
    while (countOpenRooms() > 0) await sleep(10);
  },
  /** In ms, of all threads. */
  cpu() {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1000;
  },
  async liveMemory() {
    globalThis.gc();
    // Buffers are freed a moment after the collection that finds them unused.
    await sleep(100);
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    return heapUsed + external;
  },
});
