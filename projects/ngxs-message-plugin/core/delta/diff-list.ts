import { isObject } from '../values/kind';
import { type List, NEW } from '../values/pair-rows';
import { align, type Alignment, allRunsOf, type Run } from './align';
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

/** Describes a list in the shortest of three forms: an entry for each change, pieces, or whole. */
export function diffList(
  old: List,
  fresh: List,
  diff: Diff,
  alignment: Alignment = align(old, fresh),
): Delta | undefined {
  const { runs, changed, sources } = alignment;
  const edits: Edits = {};
  let editCount = 0;
  let replacedCount = 0;
  let keptCount = fresh.length;
  let isInPlace = old.length === fresh.length && runs.every(({ from, to }) => from === to);
  for (let at = 0; at < changed.length; at++) {
    const to = changed[at];
    const from = sources[at];
    if (from !== to) isInPlace = false;
    if (from === NEW) {
      keptCount--;
      continue;
    }
    const delta = diff(old[from], fresh[to]);
    if (!delta) continue;
    edits[to] = delta;
    editCount++;
    if (Array.isArray(delta)) replacedCount++;
  }

  // When no old row is of any use, the edits say no more than the list itself.
  if (replacedCount === keptCount && keptCount > MAX_ENTRIES) return replaced(fresh);

  // A list of primitives has no references to keep, so it may as well be sent whole.
  const isSmallerWhole = (entries: number): boolean =>
    entries > MAX_ENTRIES && entries > fresh.length / 2 && !fresh.some(isObject);

  if (isSmallerWhole(editCount)) return replaced(fresh);
  if (isInPlace) return editCount > 0 ? Object.assign(edits, { _t: 'a' as const }) : undefined;

  const allRuns = allRunsOf(alignment);
  const entries = toEntries(old.length, fresh, allRuns, keptCount);
  if (entries) return Object.assign(entries, edits);
  if (keptCount === 0 || isSmallerWhole(editCount + allRuns.length)) return replaced(fresh);
  return { _t: 'r', pieces: allRuns.map((run) => toPiece(fresh, run)), edits };
}

/** jsondiffpatch's form, or nothing when that would take too many entries. */
function toEntries(
  oldLength: number,
  fresh: List,
  allRuns: readonly Run[],
  keptCount: number,
): ArrayDelta | undefined {
  let entryCount = oldLength - keptCount + (fresh.length - keptCount);
  if (entryCount > MAX_ENTRIES || allRuns.length > 3 * MAX_ENTRIES) return undefined;

  // New rows are inserts. The form has no reversal, so a reversed run is one run for each row.
  const delta: ArrayDelta = { _t: 'a' };
  const keptRuns: Run[] = [];
  for (const run of allRuns) {
    const { from, to, length, step } = run;
    if (from === NEW) {
      for (let at = to; at < to + length; at++) delta[at] = [fresh[at]];
    } else if (step === 1) {
      keptRuns.push(run);
    } else if (length > MAX_ENTRIES) {
      return undefined;
    } else {
      for (let at = 0; at < length; at++) {
        keptRuns.push({ from: from - at, to: to + at, length: 1, step });
      }
    }
  }

  // The longest runs stay. A run that would have to cross one of them is what moved.
  const staying: Run[] = [];
  keptRuns.sort((a, b) => b.length - a.length);
  for (const run of keptRuns) {
    if (!staying.some((other) => cross(run, other))) {
      staying.push(run);
      continue;
    }
    entryCount += run.length;
    if (entryCount > MAX_ENTRIES) return undefined;
    for (let at = 0; at < run.length; at++) delta[`_${run.from + at}`] = ['', run.to + at, 3];
  }

  // The old rows between the runs are removals.
  let gapStart = 0;
  keptRuns.sort((a, b) => a.from - b.from);
  for (const { from, length } of [...keptRuns, { from: oldLength, length: 0 }]) {
    for (let at = gapStart; at < from; at++) delta[`_${at}`] = removed();
    gapStart = from + length;
  }
  return delta;
}

function cross(a: Run, b: Run): boolean {
  const wasFirst = a.from < b.from;
  const isFirst = a.to < b.to;
  return wasFirst !== isFirst;
}

function toPiece(fresh: List, { from, to, length, step }: Run): Piece {
  if (from === NEW) return { add: fresh.slice(to, to + length) };
  return length === 1 ? from : [from, from + step * (length - 1)];
}
