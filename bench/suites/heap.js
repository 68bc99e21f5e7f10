/* global bench, document, window */
import { bytes, inBrowser, table } from '../support.js';

const STEPS = 4;

async function heapOf(session) {
  for (let pass = 0; pass < 3; pass++) await session.send('HeapProfiler.collectGarbage');
  return (await session.send('Runtime.getHeapUsage')).usedSize;
}

/** The child is a cross-site iframe, so that each side has a heap of its own. */
async function measure(open) {
  const host = await open();
  const own = new URL(host.url()).origin;
  const partner = own.replace('127.0.0.1', 'localhost');
  await host.evaluate(async (origin) => {
    (await bench.startSynced(true, { origin })).store.dispatch(new bench.Put(bench.rows(10_000)));
  }, partner);
  const element = await host.evaluateHandle(async (src) => {
    const frame = document.body.appendChild(
      Object.assign(document.createElement('iframe'), { src }),
    );
    await new Promise((resolve) => (frame.onload = resolve));
    return frame;
  }, partner);
  const child = await element.contentFrame();
  const sessions = await Promise.all(
    [host, child].map((side) => host.context().newCDPSession(side)),
  );

  const reconnect = (count) =>
    child.evaluate(
      async ([origin, count]) => {
        for (let done = 0; done < count; done++) {
          window.app?.ref.destroy();
          window.app = await bench.startSynced(false, { origin });
          await window.app.connection.whenSynced();
        }
      },
      [own, count],
    );
  const restart = (count) =>
    child.evaluate(async (count) => {
      for (let done = 0; done < count; done++) (await bench.startApp()).ref.destroy();
    }, count);
  const dispatch = (count) =>
    child.evaluate(async (count) => {
      for (let done = 0; done < count; done += 100) await bench.burst(window.app, 100);
    }, count);

  const rows = [];
  for (const [title, work, total] of [
    ['2,000 apps with no plugin', restart, 2000],
    ['2,000 reconnects', reconnect, 2000],
    ['100,000 actions', dispatch, 100_000],
  ]) {
    const sizes = [];
    for (let step = 0; step <= STEPS; step++) {
      // The first step only warms up.
      await work(total / STEPS);
      sizes.push(await Promise.all(sessions.map(heapOf)));
    }
    for (const [side, name] of ['host', 'child'].entries())
      rows.push([`${title}, ${name}`, ...sizes.map((pair) => bytes(pair[side]))]);
  }
  return { report: table(['Heap after collection', 'Start', '25%', '50%', '75%', 'End'], rows) };
}

export const run = () => inBrowser(measure, { isolated: false });
