import { inspect } from 'node:util';
import { crossAllPairs, type Run, scoreOf } from './harness';
import type { Shape } from './shape';

/**
 * Lists each run that broke an invariant, and then a table of the scores.
 * @param listsAll also list the runs that kept the invariants but gave no serial result
 */
export function reportOn(shapes: readonly Shape[], listsAll = false): string {
  const results = shapes.map((shape) => ({ name: shape.name, runs: crossAllPairs(shape) }));
  const isListed = (run: Run) => run.brokenInvariants.length > 0 || (listsAll && !run.isSerial);
  const allRuns = results.flatMap(({ runs }) => runs);
  const total = scoreOf(allRuns);
  const share = (count: number) => `${((100 * count) / total.runs).toFixed(1)}%`;

  return [
    ...results.flatMap(({ name, runs }) => runs.filter(isListed).map((run) => entry(name, run))),
    '',
    row('shape', ['runs', 'serial', 'reported', 'silent']),
    ...results.map(({ name, runs }) => scoreRow(name, runs)),
    scoreRow('total', allRuns),
    row('', ['', ...[total.serial, total.reportedBreaks, total.silentBreaks].map(share)]),
  ].join('\n');
}

function entry(shape: string, { handlers, result, brokenInvariants, conflicts }: Run): string {
  const isBroken = brokenInvariants.length > 0;
  const verdict = !isBroken ? 'NOT SERIAL' : conflicts.length > 0 ? 'REPORTED' : 'SILENT';
  const lines = [`${verdict} ${shape}: ${handlers.join(', then ')}`];
  if (isBroken) lines.push(`  breaks: ${brokenInvariants.join('; ')}`);
  if (conflicts.length > 0) lines.push(`  conflicts: ${conflicts.join(', ')}`);
  lines.push(`  result: ${inspect(result, { depth: null, breakLength: Infinity, compact: true })}`);
  return lines.join('\n');
}

function scoreRow(name: string, runs: readonly Run[]): string {
  const score = scoreOf(runs);
  return row(name, [score.runs, score.serial, score.reportedBreaks, score.silentBreaks]);
}

function row(name: string, cells: readonly (string | number)[]): string {
  return name.padEnd(28) + cells.map((cell) => String(cell).padStart(10)).join('');
}
