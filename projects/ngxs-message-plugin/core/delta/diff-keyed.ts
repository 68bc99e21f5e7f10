import { collectionOf } from '../values/collections';
import type { CollectionKind, Dictionary } from '../values/kind';
import { align } from './align';
import { type CollectionDelta, type Delta, type Diff, type ObjectDelta, removed } from './delta';
import { diffList } from './diff-list';

export function diffObject(left: Dictionary, right: Dictionary, diff: Diff): Delta | undefined {
  const leftKeys = Object.keys(left);
  const rightKeys = Object.keys(right);
  if (!fitsObjectDelta(left, right, leftKeys, rightKeys)) {
    return diffCollection('object', left, right, diff);
  }

  let delta: ObjectDelta | undefined;
  let kept = 0;
  for (const key of leftKeys) {
    const stays = key === rightKeys[kept];
    if (stays) kept++;
    const change = stays ? diff(left[key], right[key]) : removed();
    if (change) (delta ??= {})[key] = change;
  }
  for (; kept < rightKeys.length; kept++) {
    (delta ??= {})[rightKeys[kept]] = [right[rightKeys[kept]]];
  }
  return delta;
}

/** jsondiffpatch's form cannot reorder keys, add one before the end, or spell a reserved one. */
function fitsObjectDelta(
  left: Dictionary,
  right: Dictionary,
  leftKeys: readonly string[],
  rightKeys: readonly string[],
): boolean {
  if (hasReservedKey(left) || hasReservedKey(right)) return false;
  let kept = 0;
  for (const key of leftKeys) {
    if (key === rightKeys[kept]) kept++;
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
  const sources = align(leftKeys, rightKeys);
  const keys = diffList(leftKeys, rightKeys, diff, sources);
  const values =
    kind === 'set'
      ? undefined
      : diffList(collection.values(left), collection.values(right), diff, sources);
  return (keys ?? values) && { _t: kind, ...(keys && { keys }), ...(values && { values }) };
}
