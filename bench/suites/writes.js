/* global bench */
import { bytes, inBrowser, interleave, median, ms, round, table, times } from '../support.js';

const DISPATCHES = 1000;
const ROUNDS = { rounds: 61, warmUp: 40 };

export const run = () =>
  inBrowser(async (open) => {
    const page = await open();
    const measures = await page.evaluateHandle(() => bench.writeMeasures());
    const call = (name, given) => (turn) =>
      measures.evaluate((all, [name, given]) => all[name](given), [name, given ?? turn]);
    const [own, plain] = await interleave(
      [call('dispatches', DISPATCHES), call('plainDispatches', DISPATCHES)],
      ROUNDS,
    );
    const [edits, whole] = await interleave([call('edit'), call('wholeState')], ROUNDS);

    const writers = [];
    for (const count of [0, 1, 100]) {
      writers.push(await page.evaluateHandle((count) => bench.patchWithUnconfirmed(count), count));
    }
    const [none, one, hundred] = (
      await interleave(
        writers.map((writer) => (turn) => writer.evaluate((patch, turn) => patch(turn), turn)),
        ROUNDS,
      )
    ).map((samples) => median(samples));

    const micros = (samples) => `${round((1000 * median(samples)) / DISPATCHES)} µs`;
    const overhead = median(own) / median(plain);
    const speed = median(whole) / median(edits, 'ms');
    const hops = ['actions', 'patch'].map((type) => Math.max(...edits.map((edit) => edit[type])));
    const rows = [
      [
        'A dispatch in a child returns',
        `${micros(own)}; with no plugin ${micros(plain)}`,
        `${times(overhead)} the time`,
      ],
      [
        'One edited row of 10,000 reaches a third window',
        `${ms(median(edits, 'ms'))}; the whole state, in one hop, ${ms(median(whole))}`,
        `${times(speed)} the speed`,
      ],
      ['Its two hops', `${bytes(hops[0])} to the host, ${bytes(hops[1])} from it`, ''],
      [
        'A patch, with 100 unconfirmed writes',
        `${ms(hundred)}; with one ${ms(one)}, and with none ${ms(none)}`,
        `${times(hundred / one)} that with one`,
      ],
    ];
    return { report: table(['What', 'Measured', 'Ratio'], rows) };
  });
