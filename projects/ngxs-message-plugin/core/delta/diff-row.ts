import { type Dictionary, isObject } from '../values/kind';
import { type Delta, type ObjectDelta, replaced } from './delta';
import { isKnownDictionary, MAX_FIELDS } from './entries';

export const NOT_A_ROW = Symbol();

/** With fewer changes than this a delta is small anyway, and easier to read field by field. */
const FEW_CHANGES = 3;

/**
 * The short way for what a large state mostly is: plain objects with the same keys, that differ in
 * primitives alone. Such a pair leads nowhere, so it needs no trip through the pipeline.
 */
export function diffRow(left: Dictionary, right: Dictionary): Delta | undefined | typeof NOT_A_ROW {
  if (!isPlain(left) || !isPlain(right) || isKnownDictionary(left)) return NOT_A_ROW;
  const keys = Object.keys(left);
  if (keys.length > MAX_FIELDS) return NOT_A_ROW;

  let count = 0;
  const changed: string[] = [];
  let holdsObject = false;
  for (const key in right) {
    if (key !== keys[count] || key === '_t' || key === '__proto__') return NOT_A_ROW;
    count++;
    const value = right[key];
    if (Object.is(left[key], value)) holdsObject ||= isObject(value);
    else if (isObject(value)) return NOT_A_ROW;
    else changed.push(key);
  }
  if (count < keys.length) return NOT_A_ROW;
  if (changed.length === 0) return undefined;
  // A row that is mostly new is shorter whole, unless that would cost a reference inside it.
  if (changed.length >= FEW_CHANGES && changed.length > count / 2 && !holdsObject) {
    return replaced(right);
  }

  const delta: ObjectDelta = {};
  for (const key of changed) delta[key] = replaced(right[key]);
  return delta;
}

function isPlain(value: object): boolean {
  return Object.getPrototypeOf(value) === Object.prototype;
}
