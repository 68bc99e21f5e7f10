import { collectionOf } from '../values/collections';
import type { CollectionKind, Dictionary } from '../values/kind';
import { align, withAllSuspect } from './align';
import { type CollectionDelta, type Delta, type Diff, type ObjectDelta, removed } from './delta';
import { diffList } from './diff-list';
import { entriesOf } from './entries';

export function diffObject(left: Dictionary, right: Dictionary, diff: Diff): Delta | undefined {
  const before = entriesOf(left);
  const after = entriesOf(right);
  if (
    hasReservedKey(left) ||
    hasReservedKey(right) ||
    !keepsOrder(before.keys, after.keys, right)
  ) {
    return diffCollection('object', left, right, diff);
  }

  let delta: ObjectDelta | undefined;
  let kept = 0;
  for (let index = 0; index < before.keys.length; index++) {
    const key = before.keys[index];
    const change =
      key === after.keys[kept] ? diff(before.values[index], after.values[kept++]) : removed();
    if (change) (delta ??= {})[key] = change;
  }
  for (; kept < after.keys.length; kept++) (delta ??= {})[after.keys[kept]] = [after.values[kept]];
  return delta;
}

/** jsondiffpatch's form cannot reorder keys, or add one before the end. */
function keepsOrder(
  before: readonly string[],
  after: readonly string[],
  right: Dictionary,
): boolean {
  let kept = 0;
  for (const key of before) {
    if (key === after[kept]) kept++;
    else if (Object.hasOwn(right, key)) return false;
  }
  return true;
}

function hasReservedKey(object: Dictionary): boolean {
  return Object.hasOwn(object, '_t') || Object.hasOwn(object, '__proto__');
}

export function diffCollection(
  kind: CollectionKind,
  left: object,
  right: object,
  diff: Diff,
): CollectionDelta | undefined {
  const collection = collectionOf(kind);
  const leftKeys = collection.keys(left);
  const rightKeys = collection.keys(right);
  const alignment = align(leftKeys, rightKeys);
  const keys = diffList(leftKeys, rightKeys, diff, alignment);
  const values =
    kind === 'set'
      ? undefined
      : diffList(
          collection.values(left),
          collection.values(right),
          diff,
          withAllSuspect(alignment),
        );
  return (keys ?? values) && { _t: kind, ...(keys && { keys }), ...(values && { values }) };
}
