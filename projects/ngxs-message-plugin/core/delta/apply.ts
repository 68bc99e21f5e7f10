import { collectionOf } from '../values/collections';
import { type Dictionary, isObject, kindOf } from '../values/kind';
import { copyOf, noteSameKeys } from './entries';

type Descend = (base: unknown, delta: unknown) => unknown;

/**
 * Returns `root` with a delta applied. It never mutates: each touched node is copied once, and the
 * rest is shared. The delta may be anyone's, so this throws when it does not fit.
 */
export function apply(root: unknown, rootDelta: unknown): unknown {
  // An object that is reached by two paths has one delta, and stays one object.
  const applied = new Map<object, { base: unknown; result: unknown }>();

  function descend(base: unknown, delta: unknown): unknown {
    if (delta === undefined) return base;
    assertFits(isObject(delta));
    if (Array.isArray(delta)) {
      assertFits(delta.length === 2);
      return delta[1];
    }
    const earlier = applied.get(delta);
    if (earlier && earlier.base === base) return earlier.result;
    const result = applyNested(base, delta, descend);
    applied.set(delta, { base, result });
    return result;
  }

  return descend(root, rootDelta);
}

function applyNested(base: unknown, delta: Dictionary, descend: Descend): unknown {
  assertFits(isObject(base));
  const form = delta['_t'];
  if (form === undefined) return applyToObject(base, delta, descend);
  if (form !== 'a' && form !== 'r') return applyToCollection(base, delta, descend);

  assertFits(Array.isArray(base));
  const [result, edits] =
    form === 'a' ? applyEntries(base, delta) : [assemble(base, delta['pieces']), delta['edits']];
  assertFits(isObject(edits));
  for (const key of Object.keys(edits)) {
    const index = indexIn(result.length, key);
    result[index] = descend(result[index], edits[key]);
  }
  return result;
}

function applyToObject(base: Dictionary, delta: Dictionary, descend: Descend): Dictionary {
  assertFits(kindOf(base) === 'object' && !Object.hasOwn(base, '__proto__'));
  const result = copyOf(base);
  let hasSameKeys = true;
  for (const key of Object.keys(delta)) {
    const change = delta[key];
    const isAdded = isTuple(change, 1);
    const isRemoved = isTuple(change, 3);
    assertFits(key !== '__proto__' && Object.hasOwn(base, key) !== isAdded);
    if (isAdded) result[key] = change[0];
    else if (isRemoved) Reflect.deleteProperty(result, key);
    else result[key] = descend(base[key], change);
    if (isAdded || isRemoved) hasSameKeys = false;
  }
  if (hasSameKeys) noteSameKeys(result, base);
  return result;
}

/** Carries out removals, moves and inserts, and returns the entries that are edits. */
function applyEntries(base: readonly unknown[], delta: Dictionary): [unknown[], Dictionary] {
  const leaving: number[] = [];
  const arriving: [index: number, item: unknown][] = [];
  const edits: Dictionary = {};
  for (const key of Object.keys(delta)) {
    const entry = delta[key];
    if (key === '_t') continue;
    if (key.startsWith('_')) {
      assertFits(isTuple(entry, 3));
      const from = indexIn(base.length, key.slice(1));
      leaving.push(from);
      if (entry[2] === 3) arriving.push([Number(entry[1]), base[from]]);
    } else if (isTuple(entry, 1)) {
      arriving.push([Number(key), entry[0]]);
    } else {
      edits[key] = entry;
    }
  }

  // The diff uses this form for a few dozen entries at most, so the splices stay linear in total.
  const result = [...base];
  leaving.sort((a, b) => b - a);
  arriving.sort(([a], [b]) => a - b);
  for (const index of leaving) result.splice(index, 1);
  for (const [index, item] of arriving) {
    result.splice(indexIn(result.length + 1, index), 0, item);
  }
  return [result, edits];
}

function assemble(base: readonly unknown[], pieces: unknown): unknown[] {
  assertFits(Array.isArray(pieces));
  const result: unknown[] = [];
  for (const piece of pieces as unknown[]) {
    if (isTuple(piece, 2)) {
      const first = indexIn(base.length, piece[0]);
      const last = indexIn(base.length, piece[1]);
      const step = first > last ? -1 : 1;
      for (let index = first; index !== last + step; index += step) result.push(base[index]);
    } else if (isObject(piece)) {
      assertFits(Array.isArray(piece['add']));
      for (const item of piece['add']) result.push(item);
    } else {
      result.push(base[indexIn(base.length, piece)]);
    }
  }
  return result;
}

function applyToCollection(base: object, delta: Dictionary, descend: Descend): object {
  const collection = collectionOf(delta['_t']);
  assertFits(collection && delta['_t'] === (Array.isArray(base) ? 'sparse' : kindOf(base)));
  const keys = descend(collection.keys(base), delta['keys']);
  const values = descend(collection.values(base), delta['values']);
  assertFits(Array.isArray(keys) && Array.isArray(values));
  const result = collection.create();
  keys.forEach((key, index) => collection.put(result, key, values[index]));
  return result;
}

function isTuple(value: unknown, length: number): value is unknown[] {
  return Array.isArray(value) && value.length === length;
}

function indexIn(length: number, key: unknown): number {
  const index = Number(key);
  assertFits(Number.isInteger(index) && index >= 0 && index < length);
  return index;
}

function assertFits(condition: unknown): asserts condition {
  if (!condition) throw new TypeError('it does not fit the state');
}
