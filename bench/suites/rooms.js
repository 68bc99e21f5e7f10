import { copyFile, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from 'pg';
import { freePort, startPostgres } from '../../scripts/processes.js';
import { postgresPath } from '../../scripts/programs.js';
import { startModule, withRunning } from '../relay/scripts.js';
import { bytes, median, ms, quantile, round, table, times } from '../support.js';

const STORED_ROOMS = 10_000;
const OPEN_ROOMS = 1000;
const WARM_UP_ROOMS = 300;
const TIMED_OPENINGS = 40;
const CHANGING_MS = 5000;

async function inFolder(start) {
  const location = await mkdtemp(join(tmpdir(), 'rooms-'));
  await start({ kill: () => rm(location, { recursive: true, maxRetries: 5 }) });
  async function copySeed() {
    for (let number = 0; number < STORED_ROOMS; number++) {
      await copyFile(join(location, 'seed.json'), join(location, `room-${number}.json`));
    }
  }
  return { location, copySeed };
}

async function inPostgres(start) {
  const { url } = await start(startPostgres(postgresPath()));
  async function copySeed() {
    const client = new Client(url);
    await client.connect();
    await client.query(`
      INSERT INTO ngxs_states
      SELECT convert_to('room-' || number, 'UTF8'), kind, slice, revision, data
      FROM ngxs_states, generate_series(0, ${STORED_ROOMS - 1}) AS number`);
    await client.end();
  }
  return { location: url, copySeed };
}

/** Runs `work` with a warm server that has every room stored, and none open. */
function withServer(contender, prepareStorage, work) {
  return withRunning(async (start) => {
    console.error(`Measuring rooms: ${contender}`);
    const { location, copySeed } = await prepareStorage(start);
    const port = await freePort();
    const server = await start(
      startModule('bench/rooms/server.js', [contender, port, location], ['--expose-gc']),
    );
    const children = await start(
      startModule('bench/rooms/children.js', [contender, `ws://127.0.0.1:${port}`]),
    );
    await children.call('seed');
    await server.call('allClosed');
    await copySeed();
    await children.call('visit', STORED_ROOMS - WARM_UP_ROOMS, STORED_ROOMS);
    await server.call('allClosed');
    return work(server, children);
  });
}

/** The server's processor time, in ms. */
async function cpuDuring(server, work) {
  const before = await server.call('cpu');
  await work();
  return (await server.call('cpu')) - before;
}

async function timeOpenings(server, children) {
  const samples = [];
  for (let number = 0; number < TIMED_OPENINGS; number++) {
    samples.push(await children.call('timeOpening', number));
  }
  await server.call('allClosed');
  return samples;
}

async function holdRooms(server, children, count) {
  const before = await server.call('liveMemory');
  const openingCpu = await cpuDuring(server, () => children.call('addWriters', 0, count));
  const memory = (await server.call('liveMemory')) - before;
  return { openingCpu, memory };
}

async function changeRooms(server, children) {
  await children.call('addReaders', 0, OPEN_ROOMS);
  let result;
  const cpu = await cpuDuring(server, async () => {
    result = await children.call('change', CHANGING_MS);
  });
  return { rate: (1000 * result.actions) / result.took, cpuPerAction: cpu / result.actions };
}

async function closeRooms(server, children) {
  await children.call('leave');
  await server.call('allClosed');
}

async function measureOpenRooms(server, children) {
  const openings = await timeOpenings(server, children);
  const few = await holdRooms(server, children, OPEN_ROOMS / 10);
  await closeRooms(server, children);
  const many = await holdRooms(server, children, OPEN_ROOMS);
  const changes = await changeRooms(server, children);
  await closeRooms(server, children);
  return { openings, few, many, ...changes };
}

async function measureVisits(server, children) {
  const before = await server.call('liveMemory');
  await children.call('visit', 0, STORED_ROOMS);
  await server.call('allClosed');
  return { before, after: await server.call('liveMemory') };
}

async function measureAll(server, children) {
  const visits = await measureVisits(server, children);
  return { ...visits, ...(await measureOpenRooms(server, children)) };
}

const memoryOfRoom = ({ many }) => many.memory / OPEN_ROOMS;
const growthOf = (key) => (result) => result.many[key] / result.few[key];

/** Each has a title and a way to show a result. */
const MEASURES = [
  {
    title: 'Open a stored room, median',
    show: ({ openings }) => ms(median(openings)),
  },
  { title: 'Open a stored room, p95', show: ({ openings }) => ms(quantile(openings, 0.95)) },
  {
    title: 'Memory of an open room',
    show: (result) => bytes(memoryOfRoom(result)),
  },
  { title: 'Actions a second, 1,000 rooms open', show: ({ rate }) => round(rate) },
  { title: "The server's CPU time for an action", show: ({ cpuPerAction }) => ms(cpuPerAction) },
  {
    title: 'Memory before and after 10,000 rooms',
    show: ({ before, after }) => (before ? `${bytes(before)}, ${bytes(after)}` : 'Not run'),
  },
  {
    title: 'Memory of 1,000 rooms over 100',
    show: (result) => `${round(growthOf('memory')(result), 3)}×`,
  },
  {
    title: 'CPU time to open 1,000 rooms over 100',
    show: (result) => times(growthOf('openingCpu')(result)),
  },
];

export async function run() {
  const own = [
    await withServer('files', inFolder, measureAll),
    await withServer('postgres', inPostgres, measureOpenRooms),
  ];
  const tinyBase = await withServer('tinybase', inFolder, measureAll);
  const rows = MEASURES.map(({ title, show }) => [title, ...[...own, tinyBase].map(show)]);
  return { report: table(['', 'On files', 'On PostgreSQL', 'TinyBase, on files'], rows) };
}
