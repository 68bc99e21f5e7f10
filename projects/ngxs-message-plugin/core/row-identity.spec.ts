import { describe, expect, it } from 'vitest';
import { apply } from './delta/apply';
import { diff } from './delta/diff';
import { applyChange } from './merge/apply-change';
import { changeBetween } from './merge/change-between';
import { reuse } from './values/reuse';

/** Each gives what a window holds once it has heard that `before` became `after`. */
const WAYS: Record<string, (own: any[], before: any[], after: any[]) => any> = {
  'a patch': (own, before, after) => apply(own, structuredClone(diff(before, after))),
  'a snapshot': (own, _, after) => reuse(own, structuredClone(after)),
  'a merge': (own, before, after) =>
    applyChange(own, structuredClone(changeBetween(before, after)!)),
};

const KEYS: [string, (n: number) => unknown][] = [
  ['id', (n) => n],
  ['_id', (n) => `65f${n}`],
  ['_id', (n) => ({ $oid: `65f${n}` })],
  ['ID', (n) => n],
  ['uuid', (n) => `0000-${n}`],
  ['guid', (n) => `0000-${n}`],
  ['key', (n) => n],
  ['sku', (n) => `A-${n}`],
  ['slug', (n) => `item-${n}`],
  ['productId', (n) => n],
  ['ticker', (n) => `T${n}`],
];

const tableOf = (field: string, keyOf: (n: number) => unknown) =>
  Array.from({ length: 1000 }, (_, n) => ({ price: n, [field]: keyOf(n), details: { size: n } }));

const reprice = (row: any) => ({ ...row, price: row.price + 0.5 });

const countKept = (result: any[], own: any[]) => {
  const details = new Set(own.map((row) => row.details));
  return result.filter((row) => row.details && details.has(row.details)).length;
};

describe.each(Object.entries(WAYS))('through %s, a window', (_, send) => {
  it.each(KEYS)('keeps what is inside edited rows that are known by %s', (field, keyOf) => {
    const before = tableOf(field, keyOf);
    const after = before.slice(1).map(reprice);
    const own = structuredClone(before);
    const result = send(own, before, after);
    expect(result).toEqual(after);
    expect(countKept(result, own)).toBe(999);
  });

  it('keeps refetched rows that have no key', () => {
    const before = tableOf('weight', (n) => n % 7);
    const own = structuredClone(before);
    const result = send(own, before, structuredClone(before.slice(1)));
    expect(result.every((row: unknown, at: number) => row === own[at + 1])).toBe(true);
  });

  it('keeps what is inside a row with no key that is edited where it stands', () => {
    const before = tableOf('weight', (n) => n % 7);
    const after = before.with(500, reprice(before[500])).toSpliced(10, 1);
    const own = structuredClone(before);
    expect(countKept(send(own, before, after), own)).toBe(999);
  });
});

it.each(['a patch', 'a snapshot'])('%s finds rows with an id beneath a heading', (way) => {
  const before = [{ heading: 1 }, ...tableOf('id', (n) => n)];
  const after = [{ heading: 2 }, ...before.slice(2).map(reprice)];
  const own = structuredClone(before);
  expect(countKept(WAYS[way](own, before, after), own)).toBe(999);
});
