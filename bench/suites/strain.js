// The relay when things are hard: a slow line, a crowd that comes at once, and children that lag.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { freePort, startRelay } from '../../scripts/processes.js';
import { startTcpProxy } from '../../scripts/tcp-proxy.js';
import { residentOf, startScript, withRunning } from '../relay/scripts.js';
import { now } from '../relay/shared.js';
import { bytes, round, table, times } from '../support.js';

const LARGE = 5e6;
const SLOW_CHILDREN = 60;
const LAG_MS = 40_000;

/** Long enough for a host to take its children for absent, and for their backoff to be at its most. */
const OUTAGE_MS = 7000;

const seconds = (ms) => `${round(ms / 1000)} s`;

const slowLine = (side, rate) =>
  withRunning(async (start) => {
    const relay = await start(startRelay());
    const line = Object.assign(await start(startTcpProxy(relay.port)), { rate });
    const urls = { host: relay.url, child: relay.url, [side]: line.url };
    const host = await start(startScript('host', 'plugin', urls.host));
    const { size, compressed } = await host.call('fill', LARGE);
    const child = await start(startScript('children', 'plugin', urls.child, 1));
    const time = await child.call('joinTime');
    await child.call('converge', await host.call('stop'));
    const ratio = time / ((1000 * compressed) / rate);
    return [
      `The ${side}'s, ${bytes(rate)}/s`,
      bytes(size),
      bytes(side === 'host' ? line.uploaded : line.downloaded),
      seconds(time),
      times(ratio),
    ];
  });

const crowd = (count, stateBytes) =>
  withRunning(async (start) => {
    const relay = await start(startRelay());
    const host = await start(startScript('host', 'plugin', relay.url));
    const { size } = await host.call('fill', stateBytes);
    const row = async (event, time) => {
      await children.call('converge', await host.call('stop'));
      const { bytes: sent, snapshots } = await host.call('uploaded');
      const room = `${count.toLocaleString('en')}, ${bytes(size)}`;
      return [room, event, seconds(time), bytes(sent), snapshots];
    };
    const restart = async (meanwhile) => {
      await relay.kill();
      await meanwhile?.();
      await sleep(OUTAGE_MS);
      await relay.start();
      const restartedAt = now();
      await children.call('become', 'synced');
      if (meanwhile) await children.call('reach', restartedAt);
      return now() - restartedAt;
    };
    const children = await start(startScript('children', 'plugin', relay.url, count));
    return [
      await row('All join at once', await children.call('joinTime')),
      await row('A restart, no change missed', await restart()),
      await row('A restart under a feed', await restart(() => host.call('start'))),
    ];
  });

/** It asks for the state, and then stays alive but reads no faster than its line. */
async function startLaggard(url, streams) {
  const socket = new WebSocket(url).on('error', () => undefined);
  const say = (header, body) =>
    socket.send(
      `${JSON.stringify(header)}\n${JSON.stringify({ ngxsMessage: 1, from: 'slow', ...body })}`,
    );
  await once(socket, 'open');
  const join = {
    op: 'join',
    version: 1,
    room: 'load',
    role: 'child',
    secret: randomUUID(),
    streams,
  };
  socket.send(JSON.stringify(join));
  await once(socket, 'message');
  const hello = () => say({ op: 'send' }, { type: 'hello', attempt: 0 });
  hello();
  const timer = setInterval(hello, 4000);
  return { kill: () => (clearInterval(timer), socket.terminate()) };
}

const laggards = (name, streams) =>
  withRunning(async (start) => {
    const port = await freePort();
    const relay = await start(startRelay(['--metrics-port', String(port)]));
    const line = Object.assign(await start(startTcpProxy(relay.port)), { rate: 60_000 });
    const metric = async (series) => {
      const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
      return Number(new RegExp(`^ngxs_relay_${series} (.*)`, 'm').exec(text)?.[1] ?? 0);
    };
    const host = await start(startScript('host', 'plugin', relay.url));
    await host.call('fill', LARGE);
    const fast = await start(startScript('children', 'plugin', relay.url, 1));
    for (let count = 0; count < SLOW_CHILDREN; count++)
      await start(startLaggard(line.url, streams));

    let [held, resident] = [0, 0];
    for (let turn = 0, until = now() + LAG_MS; now() < until; turn++) {
      if (turn % 10 === 0) await host.call('fill', LARGE);
      held = Math.max(held, await metric('memory_bytes'));
      resident = Math.max(resident, residentOf(relay));
      await sleep(100);
    }
    await fast.call('converge', await host.call('stop'));
    return [name, bytes(held), bytes(resident), await metric('closes_total{code="4430"}')];
  });

export async function run() {
  const lines = [];
  for (const side of ['child', 'host']) {
    for (const rate of [250_000, 60_000]) lines.push(await slowLine(side, rate));
  }
  const crowds = [...(await crowd(10, 1e6)), ...(await crowd(1000, 50_000))];
  const memory = [await laggards('Take streams', true), await laggards('Do not, as in 1.0', false)];
  return {
    report: [
      table(['Slow line', 'State', 'On the line', 'Synced in', "Over the line's own time"], lines),
      table(
        ['Children, state', 'Event', 'All synced in', "The host's upload", 'Snapshots'],
        crowds,
      ),
      table(
        [`${SLOW_CHILDREN} slow children that`, 'Most held for peers', 'Most resident', 'Cut off'],
        memory,
      ),
    ].join('\n\n'),
  };
}
