/* global bench */
import { drawChart } from '../chart.js';
import { findHopeless, runHeats, warmUp } from '../heats.js';
import { bytes, inBrowser, median, ms, quantile, table, times, verdict } from '../support.js';

const ONE_ROW = { speed: 20, floor: 1.5 };
const TARGETS = {
  'Edit one row': ONE_ROW,
  'Prepend a row': ONE_ROW,
  'Remove one row': ONE_ROW,
  'Swap two rows': ONE_ROW,
  'Filter out 1%': { speed: 10 },
  'Edit 10% of the rows': { speed: 3 },
  Reverse: { speed: 10 },
  'Sort by another column': { speed: 3 },
  'One entry of a dictionary': { speed: 5 },
  'One entry of a Map': { speed: 5 },
  'Refetch, one row differs': { speed: 4, bytes: 1000 },
  'Everything differs': { speed: 1 },
};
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

function targetRow({ change, results, speeds }) {
  const { plugin, floor } = results;
  const { speed, floor: maxFloor = Infinity, bytes: maxBytes = Infinity } = TARGETS[change];
  const [best] = DIFFING_PEERS.filter((name) => results[name]).sort(
    (a, b) => speeds[b] - speeds[a],
  );
  const peer = results[best];
  const isNoise = peer && peer.low <= plugin.high && plugin.low <= peer.high;
  const lead = peer && `${times(peer.total / plugin.total)} ${best}`;
  return [
    change,
    `**${times(speeds.plugin)}**`,
    times(plugin.total / floor.total),
    [
      times(speed),
      maxFloor < Infinity && `${times(maxFloor)} floor`,
      maxBytes < Infinity && bytes(maxBytes),
    ]
      .filter(Boolean)
      .join(', '),
    verdict(
      speeds.plugin >= speed && plugin.total <= maxFloor * floor.total && plugin.bytes < maxBytes,
    ),
    !peer
      ? 'none is right'
      : isNoise
        ? `${lead} (tie)`
        : peer.total < plugin.total
          ? `${lead} (**loss**)`
          : lead,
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
      [
        'Change',
        'Speed over whole state',
        'Time over floor',
        'Target',
        '',
        'Speed over the best diffing peer',
      ],
      rows.map(targetRow),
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
