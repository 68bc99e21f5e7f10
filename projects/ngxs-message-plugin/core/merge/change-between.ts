import { areEqual } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { Change, Cut, Edit, Row, RowChanges, Run } from './change';
import { isLikelyKey, isStableKey, keyFieldOf, SURE_KEY } from './key-field';
import { NEW, pairRows, spanOf, unmoved } from './pair-rows';
import { indexesByKey, keyOf, markOf, markOfRows, type Rows, rowsOf } from './rows';

/** A change takes three levels to describe one, and has to fit into an action. */
const MAX_MERGED_DEPTH = 30;

type Compare = (before: unknown, after: unknown) => Change | undefined;

/** Nothing, for equal values. The cost follows what differs by reference. */
export function changeBetween(
  before: unknown,
  after: unknown,
  types?: ValueTypes,
): Change | undefined {
  const ancestors = new Set<unknown>();
  const compare: Compare = (old, fresh) => {
    if (Object.is(old, fresh)) return undefined;
    const mayDescend = ancestors.size < MAX_MERGED_DEPTH && !ancestors.has(fresh);
    const oldRows = mayDescend ? rowsOf(old, types) : undefined;
    const freshRows = oldRows && rowsOf(fresh, types);
    if (!oldRows || oldRows.kind !== freshRows?.kind) {
      if (areEqual(old, fresh, types)) return undefined;
      return fresh === null || fresh === undefined ? [fresh] : [fresh, markOf(old, types)];
    }
    ancestors.add(fresh);
    const change = compareRows(oldRows, freshRows, compare, types);
    ancestors.delete(fresh);
    return change;
  };
  return compare(before, after);
}

function compareRows(
  old: Rows,
  fresh: Rows,
  compare: Compare,
  types: ValueTypes,
): RowChanges | undefined {
  const { keys, values } = old;
  const isSame = (from: number, to: number): boolean =>
    Object.is(values[from], fresh.values[to]) && (!keys || Object.is(keys[from], fresh.keys?.[to]));
  const size = old.values.length;
  const span = spanOf(size, fresh.values.length, isSame);
  const by = old.keys ? undefined : keyFieldOf(old.values, fresh.values);
  const byPlace = old.kind === 'array' && !isStableKey(by);
  const oldKey = (at: number): unknown => keyOf(old, at, by, types);
  const freshKey = (at: number): unknown => keyOf(fresh, at, by, types);
  const [sources, gone] = pairRows(span, { isSame, oldKey, freshKey, byPlace });

  const rowAt = (at: number): Row => [at, oldKey(at)];
  let all: Map<unknown, number[]> | undefined;
  const twinsOf = (key: unknown): number[] =>
    old.kind === 'object' ? [] : ((all ??= indexesByKey(old.values.keys(), oldKey)).get(key) ?? []);
  // How many rows with each key there are, as the change goes on.
  const counts = new Map<unknown, number>();
  const count = (key: unknown, step: number): number =>
    counts.set(key, (counts.get(key) ?? twinsOf(key).length) + step).get(key) as number;

  const cut = [...gone].map((at): Cut => [...rowAt(at), Math.max(0, count(oldKey(at), -1))]);
  const edit: Edit[] = [];
  const put: Run[] = [];
  let run: Run | undefined;
  let added = 0;
  const stays = unmoved(sources);
  sources.forEach((from, offset) => {
    const to = span.start + offset;
    const change = from !== NEW && compare(old.values[from], fresh.values[to]);
    if (change && !byPlace) edit.push([...rowAt(from), change]);
    if (change && byPlace) {
      const neighbours = [from - 1, from + 1].filter((at) => at >= 0 && at < size);
      const key = freshKey(to);
      const isUnique = twinsOf(oldKey(from)).length === 1;
      edit.push([
        ...rowAt(from),
        change,
        isUnique ? [key, twinsOf(key).length, ...neighbours.map(oldKey)] : [],
      ]);
    }
    if (stays(from)) {
      if (run && run[0][0] !== 0) run[0] = rowAt(from);
      run = undefined;
      return;
    }
    if (!run) {
      const next: Run[0] = span.oldEnd < size ? rowAt(span.oldEnd) : [size + 1];
      put.push((run = [to === 0 && size > 0 ? [0] : next]));
    }
    const v = fresh.values[to];
    if (from !== NEW) return void run.push(rowAt(from));
    added++;
    const n = count(freshKey(to), 1) - 1;
    run.push(Object.assign({ v }, fresh.keys && { k: fresh.keys[to] }, n > 0 && { n }));
  });

  if (edit.length + cut.length + put.length === 0) return undefined;
  const sure = by !== undefined && added > 0 && (added > 1 ? isLikelyKey(by) : SURE_KEY.test(by));
  const end = byPlace && markOfRows(fresh, types);
  const change: { -readonly [Key in keyof RowChanges]: RowChanges[Key] } = { is: old.kind[0] };
  if (by !== undefined) change.by = by;
  if (sure) change.sure = true;
  if (edit.length > 0) change.edit = edit;
  if (edit.length > 0 && byPlace) change.size = size;
  if (end && end !== markOfRows(old, types)) change.end = end;
  if (cut.length > 0) change.cut = cut;
  if (put.length > 0) change.put = put;
  return change;
}
