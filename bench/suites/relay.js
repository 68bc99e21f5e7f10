import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, startProgram, startRelay } from '../../scripts/processes.js';
import { residentOf, startScript, withRunning } from '../relay/scripts.js';
import { bytes, ms, quantile, table, times } from '../support.js';

const TURNS = 2;
const WARM_UP_MS = 3000;
const ROUND_MS = 8000;

/** Rounds of the one long run that shows whether memory grows. */
const SOAK_ROUNDS = 5;

const REPORT_HEAP = '--expose-gc --import ./bench/relay/report-heap.js';

async function liveMemoryOf({ lines, signal }) {
  lines.length = 0;
  signal('SIGUSR2');
  const answer = () => lines.find((line) => line.startsWith('live '));
  while (!answer()) await sleep(20);
  return Number(answer().split(' ')[1]);
}

async function startBareServer() {
  const port = await freePort();
  const server = await startProgram(
    process.execPath,
    ['bench/relay/bare-server.js', port],
    /listening/,
  );
  return { ...server, url: `ws://127.0.0.1:${port}` };
}

const CONTENDERS = [
  ['The relay', () => startRelay([], { NODE_OPTIONS: REPORT_HEAP }), 'plugin'],
  ['A bare loop, the same peers', startBareServer, 'plugin'],
  ['A bare loop, peers by hand', startBareServer, 'by hand'],
];

/** One room at a time: the heartbeats of an idle one would disturb the one being measured. */
function inRoom([, startServer, peers], count, work) {
  return withRunning(async (start) => {
    const server = await start(startServer());
    const host = await start(startScript('host', peers, server.url));
    const children = await start(startScript('children', peers, server.url, count));
    /** Runs the feed for as long as `during` takes, and gives the latencies. */
    const feed = async (during) => {
      await host.call('start');
      await during();
      return children.call('converge', await host.call('stop'));
    };
    await feed(() => sleep(WARM_UP_MS));
    return work({ server, feed });
  });
}

async function speedRows(count) {
  const latencies = CONTENDERS.map(() => []);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [index, contender] of CONTENDERS.entries()) {
      latencies[index].push(
        await inRoom(contender, count, ({ feed }) => feed(() => sleep(ROUND_MS))),
      );
    }
  }
  const results = latencies.map((turns) =>
    [0.5, 0.99].map((share) => quantile(turns.flat(), share)),
  );
  return results.map(([p50, p99], index) => {
    const ratio = results[0][1] / p99;
    return [
      count.toLocaleString('en'),
      CONTENDERS[index][0],
      ms(p50),
      ms(p99),
      index ? times(ratio) : '',
    ];
  });
}

const costRow = (count) =>
  inRoom(CONTENDERS[0], count, async ({ server, feed }) => {
    const memory = [];
    let resident = 0;
    for (let round = 0; round < SOAK_ROUNDS; round++) {
      await feed(() => sleep(ROUND_MS));
      resident = Math.max(resident, residentOf(server));
      memory.push(await liveMemoryOf(server));
    }
    return [count.toLocaleString('en'), memory.map(bytes).join(', '), bytes(resident)];
  });

export async function run() {
  const speed = [...(await speedRows(100)), ...(await speedRows(1000))];
  const cost = [await costRow(100), await costRow(1000)];
  return {
    report: table(['Children', 'Through', 'p50', 'p99', "The relay's p99 over it"], speed),
    details: table(['Children', "The relay's live memory, every 8 s", 'Most resident'], cost),
  };
}
