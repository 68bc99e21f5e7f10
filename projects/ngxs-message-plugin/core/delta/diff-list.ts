import { isObject } from '../values/kind';
import { align, type Alignment, NEW, type Sources } from './align';
import {
  type ArrayDelta,
  type Delta,
  type Diff,
  type Edits,
  type Piece,
  removed,
  replaced,
} from './delta';

/** Past this many inserts, removals and moves, one entry for each costs more than pieces do. */
const MAX_ENTRIES = 64;

/** Items that are neighbours in both lists. */
interface Run {
  readonly from: number;
  readonly to: number;
  readonly length: number;
}

export function diffList(
  left: readonly unknown[],
  right: readonly unknown[],
  diff: Diff,
  { sources, suspects }: Alignment = align(left, right),
): Delta | undefined {
  const edits: Edits = {};
  let edited = 0;
  let replacements = 0;
  let kept = right.length;
  let inPlace = left.length === right.length;
  for (const index of suspects) {
    const source = sources[index];
    inPlace &&= source === index;
    if (source === NEW) kept--;
    const delta = source === NEW ? undefined : diff(left[source], right[index]);
    if (!delta) continue;
    edits[index] = delta;
    edited++;
    if (Array.isArray(delta)) replacements++;
  }

  // When no old item is of any use, the edits say no more than the list itself.
  if (replacements === kept && kept > MAX_ENTRIES) return replaced(right);

  // A list of primitives has no references to keep, so it may as well be sent whole.
  const replacingIsSmaller = (entries: number): boolean =>
    entries > MAX_ENTRIES && entries > right.length / 2 && !right.some(isObject);

  if (replacingIsSmaller(edited)) return replaced(right);
  if (inPlace) return edited > 0 ? Object.assign(edits, { _t: 'a' as const }) : undefined;

  const entries = toEntries(left.length, right, sources, kept);
  if (entries) return Object.assign(entries, edits);
  const pieces = toPieces(right, sources);
  if (kept === 0 || replacingIsSmaller(edited + pieces.length)) return replaced(right);
  return { _t: 'r', pieces, edits };
}

/** jsondiffpatch's form, or nothing when that would take too many entries. */
function toEntries(
  leftLength: number,
  right: readonly unknown[],
  sources: Sources,
  kept: number,
): ArrayDelta | undefined {
  let count = leftLength - kept + (right.length - kept);
  if (count > MAX_ENTRIES) return undefined;

  const delta: ArrayDelta = { _t: 'a' };
  const runs: Run[] = [];
  for (let to = 0, length = 1; to < sources.length; to += length, length = 1) {
    const from = sources[to];
    if (from === NEW) {
      delta[to] = [right[to]];
      continue;
    }
    while (to + length < sources.length && sources[to + length] === from + length) length++;
    if (runs.push({ from, to, length }) > 2 * MAX_ENTRIES) return undefined;
  }

  // The longest runs stay. A run that would have to cross one of them is what moved.
  const staying: Run[] = [];
  for (const run of runs.sort((a, b) => b.length - a.length)) {
    if (staying.every((other) => other.from < run.from === other.to < run.to)) {
      staying.push(run);
      continue;
    }
    count += run.length;
    if (count > MAX_ENTRIES) return undefined;
    for (let step = 0; step < run.length; step++) {
      delta[`_${run.from + step}`] = ['', run.to + step, 3];
    }
  }

  let next = 0;
  for (const { from, length } of [...runs.sort(byOrigin), { from: leftLength, length: 0 }]) {
    while (next < from) delta[`_${next++}`] = removed();
    next += length;
  }
  return delta;
}

function byOrigin(a: Run, b: Run): number {
  return a.from - b.from;
}

function toPieces(right: readonly unknown[], sources: Sources): Piece[] {
  const pieces: Piece[] = [];
  for (let start = 0, end = 1; start < sources.length; start = end++) {
    const first = sources[start];
    if (first === NEW) {
      while (sources[end] === NEW) end++;
      pieces.push({ add: right.slice(start, end) });
    } else {
      const step = sources[end] < first ? -1 : 1;
      while (sources[end] !== NEW && sources[end] === sources[end - 1] + step) end++;
      pieces.push(end - start === 1 ? first : [first, sources[end - 1]]);
    }
  }
  return pieces;
}
