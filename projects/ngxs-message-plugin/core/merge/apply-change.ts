// The half of the merge that makes a change, in the host or in a rebase. `change.ts` has a worked example.

import { keepUnsendable } from '../values/keep-unsendable';
import { type Dictionary, isNullish, isObject } from '../values/kind';
import { prune } from '../values/prune';
import { reuse } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { Change, Query, Replacement, RowChanges } from './change';
import { changeRows } from './change-rows';
import { fingerprintOf } from './fingerprint';
import {
  departuresOf,
  followMoves,
  isMoveComplete,
  joinNewLists,
  strandedRows,
} from './follow-moves';
import { isMeantForAnother } from './identity';
import type { Merge, OnConflict, Path } from './merge';
import { isPair, mergePair } from './pair';
import { isQueryCrossed, overruledFields, withAnswer } from './query';
import { survivingRows } from './replaced-list';
import { type Rows, rowsOf } from './rows';

export type { OnConflict } from './merge';

export interface MergeOptions {
  readonly types?: ValueTypes;
  readonly onConflict?: OnConflict;
  /** Whether the slice is at its defaults. What a writer saw that is not in those has been removed. */
  readonly isReset?: () => boolean;
  /** The change loses the conflicts that it would win as the later one. */
  readonly yields?: boolean;
}

/** The change, made list by list. No row has been followed from one list to another yet. */
interface Attempt {
  readonly changed: unknown;
  readonly merge: Merge;
  readonly conflicts: Parameters<OnConflict>[];
}

/**
 * Makes a change to a value that others may have changed since. Nothing is mutated, and what is not
 * changed keeps its reference. The change may be anyone's, so this may throw.
 */
export function applyChange(
  root: unknown,
  change: Change,
  options: MergeOptions = {},
  path: Path = [],
): unknown {
  const { types, yields = false } = options;
  const moves = (Array.isArray(change) ? undefined : change.moves) ?? [];
  const moved = new Set(moves.map(({ name }) => name));
  if (moved.size < moves.length) throw new TypeError('a row is moved twice');

  // The answer costs a pass over the slice, and every row in conflict asks for it.
  let knownReset: boolean | undefined;
  const isReset = (): boolean => (knownReset ??= options.isReset?.() ?? false);

  function attempt(staying: readonly string[]): Attempt {
    const conflicts: Attempt['conflicts'] = [];
    const merge: Merge = {
      types,
      yields,
      isReset,
      moved,
      staying: new Set(staying),
      taken: new Map(),
      placed: new Map(),
      strays: [],
      onConflict: (...conflict) => conflicts.push(conflict),
      apply: oncePerObject((current, inner, at) => applyTo(current, inner, at, merge)),
    };
    return { changed: merge.apply(root, change, path), merge, conflicts };
  }

  function finish(result: unknown, { conflicts }: Attempt): unknown {
    for (const conflict of conflicts) options.onConflict?.(...conflict);
    return result;
  }

  const first = attempt([]);
  const { changed, merge, conflicts } = first;
  const isUncrossed = conflicts.length === 0 && merge.strays.length === 0;
  if (isUncrossed && moves.every((move) => isMoveComplete(move, merge))) return changed;

  const departures = departuresOf(root, moves, types);
  const result = followMoves(changed, path, departures, merge);
  // A row that would arrive nowhere must not leave its list, and only trying shows which rows those are.
  const stranded = strandedRows(result, departures, types);
  if (stranded.length === 0) return finish(result, first);
  const second = attempt(stranded);
  return finish(followMoves(second.changed, path, departures, second.merge), second);
}

/** An object that is reached by two paths has one change, which is made once. */
function oncePerObject(apply: Merge['apply']): Merge['apply'] {
  const applied = new Map<Change, { current: unknown; result: unknown }>();
  return (current, change, path) => {
    if (!isObject(current)) return apply(current, change, path);
    const earlier = applied.get(change);
    if (earlier?.current === current) return earlier.result;
    const result = apply(current, change, path);
    applied.set(change, { current, result });
    return result;
  };
}

function applyTo(current: unknown, change: Change, path: Path, merge: Merge): unknown {
  if (Array.isArray(change)) return replace(current, change, path, merge);
  const { types } = merge;
  const rows = rowsOf(current, types);
  const object = current as Dictionary;
  if (!rows || rows.kind[0] !== change.is || isMeantForAnother(object, change, types)) {
    merge.onConflict(path, true);
    return current;
  }
  const { pair, query } = change;
  if (pair && isPair(rows, types) && !merge.isReset()) {
    return mergePair(rows.values, pair, merge, (isLost) => merge.onConflict(path, isLost));
  }
  if (query && rows.kind === 'object' && isQueryCrossed(object, query, types)) {
    return settleQueries(object, rows, { ...change, query }, path, merge);
  }
  return changeRows(rows, change, path, merge) ?? current;
}

function replace(current: unknown, replacement: Replacement, path: Path, merge: Merge): unknown {
  const [written, was, remake] = replacement;
  const own = survivingRows(current, written);
  const value = reuse(own, withOwnValues(own, replacement, merge.types), merge.types);
  if (Object.is(value, current)) return current;
  // A removal does not say what it saw, so one that yields has to take any value for another window's.
  const isRemoval = replacement.length < 2;
  const isAsSeen = isRemoval ? !merge.yields : Object.is(fingerprintOf(current, merge.types), was);
  if (isAsSeen) return value;
  // Both windows have removed the old value, and the writer has then made a new one.
  if (remake && isNullish(current) && !merge.isReset()) return value;
  const joined = isNullish(was) && joinNewLists(current, written, merge);
  if (joined) return joined;
  // A logout sets a token to null as often as it removes it, and a late refresh must not undo either.
  const isRemoved = !isNullish(was) && (isNullish(current) || merge.isReset());
  const isLost = isRemoved || merge.yields;
  merge.onConflict(path, isLost);
  return isLost ? current : value;
}

/** The writer never saw what this window cannot send, so a row that its new list still has keeps that. */
function withOwnValues(current: unknown, replacement: Replacement, types: ValueTypes): unknown {
  const [written, was, remake] = replacement;
  if (remake || isNullish(was) || !isObject(current) || !isObject(written)) return written;
  return keepUnsendable(written, current, prune(current, { clones: true, types }), types);
}

/** The later query wins with all of its results, but more rows for an outdated query are lost. */
function settleQueries(
  current: Dictionary,
  rows: Rows,
  change: RowChanges & { query: Query },
  path: Path,
  merge: Merge,
): unknown {
  const { answer } = change.query;
  if (!answer || merge.yields || merge.isReset()) {
    merge.onConflict(path, true);
    return current;
  }
  const answered = new Map(answer);
  const edit = change.edit?.filter(([, field]) => !answered.has(field as string));
  const others = (changeRows(rows, { ...change, edit }, path, merge) ?? current) as Dictionary;
  for (const field of overruledFields(current, change.query, merge.types)) {
    merge.onConflict([...path, field], false);
  }
  return withAnswer(others, change.query, merge.types);
}
