import { collectionOf } from '../values/collections';
import type { CollectionKind, Dictionary } from '../values/kind';
import { align, withAllChanged } from './align';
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

  const delta: ObjectDelta = {};
  let kept = 0;
  for (let index = 0; index < before.keys.length; index++) {
    const key = before.keys[index];
    if (key === after.keys[kept]) {
      const change = diff(before.values[index], after.values[kept]);
      if (change) delta[key] = change;
      kept++;
    } else {
      delta[key] = removed();
    }
  }
  // The keys that are left are new.
  for (let index = kept; index < after.keys.length; index++) {
    delta[after.keys[index]] = [after.values[index]];
  }
  return Object.keys(delta).length > 0 ? delta : undefined;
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
  const delta: CollectionDelta = { _t: kind };
  const keys = diffList(leftKeys, rightKeys, diff, alignment);
  if (keys) delta.keys = keys;
  if (kind !== 'set') {
    const leftValues = collection.values(left);
    const rightValues = collection.values(right);
    const values = diffList(leftValues, rightValues, diff, withAllChanged(alignment));
    if (values) delta.values = values;
  }
  return delta.keys || delta.values ? delta : undefined;
}
