import { isObject } from '../values/kind';
import { align, type Alignment, NEW, type Run, stretchesOf } from './align';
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

export function diffList(
  left: readonly unknown[],
  right: readonly unknown[],
  diff: Diff,
  alignment: Alignment = align(left, right),
): Delta | undefined {
  const { runs, suspects, sources } = alignment;
  const edits: Edits = {};
  let edited = 0;
  let replacements = 0;
  let kept = right.length;
  let inPlace = left.length === right.length && runs.every(({ from, to }) => from === to);
  for (let at = 0; at < suspects.length; at++) {
    const index = suspects[at];
    const source = sources[at];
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

  const stretches = stretchesOf(alignment);
  const entries = toEntries(left.length, right, stretches, kept);
  if (entries) return Object.assign(entries, edits);
  const pieces = stretches.map((stretch) => toPiece(right, stretch));
  if (kept === 0 || replacingIsSmaller(edited + pieces.length)) return replaced(right);
  return { _t: 'r', pieces, edits };
}

/** jsondiffpatch's form, or nothing when that would take too many entries. */
function toEntries(
  leftLength: number,
  right: readonly unknown[],
  stretches: readonly Run[],
  kept: number,
): ArrayDelta | undefined {
  let count = leftLength - kept + (right.length - kept);
  if (count > MAX_ENTRIES || stretches.length > 3 * MAX_ENTRIES) return undefined;

  const delta: ArrayDelta = { _t: 'a' };
  const runs: Run[] = [];
  for (const stretch of stretches) {
    const { from, to, length, step } = stretch;
    if (from === NEW) {
      for (let at = to; at < to + length; at++) delta[at] = [right[at]];
    } else if (step === 1) {
      runs.push(stretch);
    } else if (length > MAX_ENTRIES) {
      return undefined;
    } else {
      for (let at = 0; at < length; at++) {
        runs.push({ from: from - at, to: to + at, length: 1, step });
      }
    }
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

function toPiece(right: readonly unknown[], { from, to, length, step }: Run): Piece {
  if (from === NEW) return { add: right.slice(to, to + length) };
  return length === 1 ? from : [from, from + step * (length - 1)];
}
