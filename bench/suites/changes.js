/* global bench */
import { drawChart } from '../chart.js';
import { findHopeless, runHeats, warmUp } from '../heats.js';
import { bytes, inBrowser, median, ms, quantile, table, times } from '../support.js';

const DIFFING_PEERS = ['jsondiffpatch', 'fast-json-patch', 'webext-redux'];

function summarize(samples) {
  if (!samples.every(({ isCorrect }) => isCorrect)) return undefined;
  const totals = samples.map(({ total }) => total);
  const medians = ['total', 'host', 'child', 'bytes'].map((key) => [key, median(samples, key)]);
  return {
    ...Object.fromEntries(medians),
    low: quantile(totals, 0.25),
    high: quantile(totals, 0.75),
  };
}

/** A tie means that the middle halves of the two contenders' samples overlap. */
function leadOverBestPeer({ results, speeds }) {
  const [best] = DIFFING_PEERS.filter((name) => results[name]).sort(
    (a, b) => speeds[b] - speeds[a],
  );
  if (!best) return 'none is right';
  const { plugin, [best]: peer } = results;
  const lead = `${times(peer.total / plugin.total)} ${best}`;
  if (peer.low <= plugin.high && plugin.low <= peer.high) return `${lead} (tie)`;
  return peer.total < plugin.total ? `${lead} (**the peer is faster**)` : lead;
}

function summaryRow(row) {
  const { change, results, speeds } = row;
  return [
    change,
    `**${times(speeds.plugin)}**`,
    times(results.plugin.total / results.floor.total),
    leadOverBestPeer(row),
  ];
}

export const run = () =>
  inBrowser(async (open) => {
    const page = await open();
    const { changes, contenders } = await page.evaluate(() => ({
      changes: bench.changes,
      contenders: bench.contenders,
    }));
    const names = process.env.CONTENDERS?.split(',') ?? contenders;
    await warmUp(page, names);
    const rows = [];
    for (const change of changes.filter((name) => name.match(process.env.CHANGES ?? ''))) {
      const hopeless = await findHopeless(page, change, names);
      const able = names.filter((name) => !hopeless.has(name));
      const samples = await runHeats(page, { change, size: 10_000 }, able);
      const results = Object.fromEntries(able.map((name) => [name, summarize(samples[name])]));
      const speeds = Object.fromEntries(
        names.map((name) => [name, results['whole state'].total / results[name]?.total]),
      );
      rows.push({ change, results, speeds, hopeless });
    }

    const grid = (title, cell) =>
      table(
        [title, ...names],
        rows.map(({ change, results, hopeless }) => [
          change,
          ...names.map((name) =>
            results[name] ? cell(results[name]) : hopeless.has(name) ? 'too slow' : 'wrong',
          ),
        ]),
      );
    const report = table(
      ['Change', 'Speed over whole state', 'Time over floor', 'Speed over the best diffing peer'],
      rows.map(summaryRow),
    );
    const details = [
      grid('End to end', ({ total }) => ms(total)),
      grid('Host + child, ms', ({ host, child }) =>
        `${ms(host)} + ${ms(child)}`.replaceAll(' ms', ''),
      ),
      grid('On the wire', (result) => bytes(result.bytes)),
    ].join('\n\n');
    return { report, details, files: { 'docs/images/speed.svg': drawChart(rows) } };
  });
