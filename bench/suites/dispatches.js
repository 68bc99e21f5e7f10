/* global bench */
import { inBrowser, interleave, median, ms, round, table, times } from '../support.js';

const TRIPS = 1000;

export const run = () =>
  inBrowser(async (open) => {
    const page = await open();
    const measures = await page.evaluateHandle(() => bench.dispatchMeasures());
    const call = (name, count) => () =>
      measures.evaluate((all, [name, count]) => all[name](count), [name, count]);
    const [awaited, trips, local] = await interleave(
      ['awaited', 'roundTrips', 'localAwaited'].map((name) => call(name, TRIPS)),
    );
    const [small, burst, localBurst] = await interleave([
      call('burst', 1000),
      call('burst', 10_000),
      call('localBurst', 10_000),
    ]);

    const hosts = [];
    for (const count of [1, 20])
      hosts.push(await page.evaluateHandle((count) => bench.fanOut(count), count));
    const [one, twenty] = await interleave(
      hosts.map((host) => (turn) => host.evaluate((put, turn) => put(turn), turn)),
    );

    const micros = (total) => `${round((1000 * total) / TRIPS)} µs`;
    const overhead = median(awaited, 'ms') / (median(trips) + median(local));
    const rate = median(localBurst) / median(burst, 'ms');
    const patches = Math.max(...twenty.map((sample) => sample.patches));
    const rows = [
      [
        'An awaited dispatch',
        `${micros(median(awaited, 'ms'))}; a bare round trip is ${micros(median(trips))} and a local dispatch ${micros(median(local))}`,
        `${times(overhead)} their sum`,
      ],
      [
        'A burst of 10,000',
        `${ms(median(burst, 'ms'))} in ${median(burst, 'messages')} messages (1,000 take ${ms(median(small, 'ms'))}); locally ${ms(median(localBurst))}`,
        `${times(rate)} the local rate`,
      ],
      [
        'A refetch, for 20 children',
        `${ms(median(twenty, 'ms'))} on the host, which makes ${patches} patch; for one child ${ms(median(one, 'ms'))}`,
        `${times(median(twenty, 'ms') / median(one, 'ms'))} one child`,
      ],
    ];
    return { report: table(['What', 'Time', 'Ratio'], rows) };
  });
