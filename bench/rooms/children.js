// The children of every room, which do the same work through either library.
import { setTimeout as sleep } from 'node:timers/promises';
import { createMergeableStore } from 'tinybase';
import { createWsSynchronizer } from 'tinybase/synchronizers/synchronizer-ws-client';
import { answer, load, now } from '../relay/shared.js';
import { ROW_COUNT, smallRows } from './work.js';

const [contender, url] = process.argv.slice(2);
const { createClient } = await load('-client');
const { webSocketTransport } = await load('-websocket');

/** How many rooms are being opened at any moment. */
const AT_ONCE = 20;
/** A client of TinyBase does not ask again if a busy server has not answered in time. */
const TINYBASE_TIMEOUT_S = 30;
/** The message that TinyBase's server sends once it has opened a room. */
const TINYBASE_CONTENT_HASHES = 2;
const LAST_ROW = `row${ROW_COUNT - 1}`;

async function joinPlugin(room) {
  const client = createClient({ messageHandler: webSocketTransport({ url, room }) });
  await client.whenSynced();
  return {
    count: () => client.getSnapshot().rows[LAST_ROW]?.count,
    subscribe: client.subscribe,
    fill: (rows) => client.dispatch({ type: 'fill', rows }),
    setCount: (count) => client.dispatch({ type: 'count', id: LAST_ROW, count }),
    close: client.close,
  };
}

async function joinTinyBase(room, isOpen) {
  const store = createMergeableStore();
  const socket = new WebSocket(`${url}/${room}`);
  const { promise: opened, resolve } = Promise.withResolvers();
  const onReceive = (_, __, message) => message === TINYBASE_CONTENT_HASHES && resolve();
  const synchronizer = await createWsSynchronizer(
    store,
    socket,
    TINYBASE_TIMEOUT_S,
    undefined,
    onReceive,
  );
  // A request that arrives while the room is opening gets no answer, and would wait out its timeout.
  if (!isOpen) await opened;
  await synchronizer.startSync();
  return {
    count: () => store.getCell('rows', LAST_ROW, 'count'),
    subscribe(listener) {
      const id = store.addCellListener('rows', LAST_ROW, 'count', listener);
      return () => store.delListener(id);
    },
    fill: (rows) => store.setTable('rows', rows),
    setCount: (count) => store.setCell('rows', LAST_ROW, 'count', count),
    close: () => synchronizer.destroy(),
  };
}

const join = contender === 'tinybase' ? joinTinyBase : joinPlugin;

function until(child, holds) {
  if (holds()) return Promise.resolve();
  return new Promise((resolve) => {
    const stop = child.subscribe(() => {
      if (!holds()) return;
      stop();
      resolve();
    });
  });
}

/** Resolves once the child holds the stored rows. */
async function open(number, isOpen = false) {
  const child = await join(`room-${number}`, isOpen);
  await until(child, () => child.count() !== undefined);
  return child;
}

async function forRooms(from, to, work) {
  let next = from;
  const workOn = async () => {
    while (next < to) await work(next++);
  };
  await Promise.all(Array.from({ length: AT_ONCE }, workOn));
}

const writers = [];
const readers = [];

/** Changes one field, waits until the room's other child has it, and repeats. */
async function keepChanging(writer, reader, end) {
  let done = 0;
  while (now() < end) {
    const count = writer.count() + 1;
    await Promise.all([writer.setCount(count), until(reader, () => reader.count() === count)]);
    done++;
  }
  return done;
}

answer({
  async seed() {
    const child = await join('seed');
    await child.fill(smallRows());
    const witness = await join('seed', true);
    await until(witness, () => witness.count() !== undefined);
    await Promise.all([child.close(), witness.close()]);
    // TinyBase does not tell when its file is written.
    await sleep(500);
  },
  async timeOpening(number) {
    const start = now();
    const child = await open(number);
    const took = now() - start;
    await child.close();
    return took;
  },
  visit: (from, to) => forRooms(from, to, async (number) => (await open(number)).close()),
  addWriters: (from, to) => forRooms(from, to, async (at) => (writers[at] = await open(at))),
  addReaders: (from, to) => forRooms(from, to, async (at) => (readers[at] = await open(at, true))),
  async change(duration) {
    const start = now();
    const counts = await Promise.all(
      writers.map((writer, at) => keepChanging(writer, readers[at], start + duration)),
    );
    return { actions: counts.reduce((sum, count) => sum + count), took: now() - start };
  },
  async leave() {
    await Promise.all([...writers.splice(0), ...readers.splice(0)].map((child) => child.close()));
  },
});
