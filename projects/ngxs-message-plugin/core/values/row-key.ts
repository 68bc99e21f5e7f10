import { isObject } from './kind';

export const NO_KEY = Symbol();

const FINGERPRINT_VALUES = 32;

export function idOf(item: unknown): unknown {
  const id = isObject(item) ? item['id'] : undefined;
  return id === undefined || typeof id === 'object' ? NO_KEY : id;
}

/** Both have an `id`, and the two differ. */
export function areOtherRecords(a: unknown, b: unknown): boolean {
  const [left, right] = [idOf(a), idOf(b)];
  return left !== NO_KEY && right !== NO_KEY && !Object.is(left, right);
}

/** The first few values of a row with no `id`: enough to find it again after a refetch. */
export function fingerprintOf(item: unknown): unknown {
  if (!isObject(item) || idOf(item) !== NO_KEY) return NO_KEY;
  const values: unknown[] = [item];
  let text = '';
  for (const value of values) {
    if (!isObject(value)) text += `${String(value)},`;
    else if (value instanceof Date) text += `${value.getTime()},`;
    else if (values.length < FINGERPRINT_VALUES && !ArrayBuffer.isView(value)) {
      const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
      values.push(...children.slice(0, FINGERPRINT_VALUES));
    }
  }
  return text;
}
