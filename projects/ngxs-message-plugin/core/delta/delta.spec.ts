import fc from 'fast-check';
import { patch as stockPatch } from 'jsondiffpatch';
import { describe, expect, it } from 'vitest';
import {
  anyValue,
  canonical,
  changes,
  deepFreeze,
  jsonValue,
  RUNS,
  tableChanges,
} from '../../test/arbitraries';
import { decode } from '../values/decode';
import { encode } from '../values/encode';
import { apply } from './apply';
import { diff } from './diff';

const overJson = (value: unknown): any => decode(JSON.parse(JSON.stringify(encode(value, false))));

/** What a child does: it holds its own copy, and gets the delta over the wire. */
function sync(before: unknown, after: unknown) {
  const base = deepFreeze(overJson(deepFreeze(before)));
  const delta = diff(before, deepFreeze(after));
  return { base, delta, result: apply(base, overJson(delta)) as any };
}

const sizeOfDelta = (before: unknown, after: unknown) =>
  encode(diff(before, after), false).json.length;
const isPlain = (value: any) => value && Object.getPrototypeOf(value) === Object.prototype;

describe('apply(a, diff(a, b))', () => {
  it.each([
    ['every kind of value', changes(anyValue)],
    ['tables', tableChanges],
  ])('equals b for %s, on frozen input', (_, pairs) => {
    const property = fc.property(pairs, ([before, after]) => {
      expect(canonical(sync(before, after).result)).toEqual(canonical(after));
    });
    fc.assert(property, RUNS);
  });

  it('finds no difference between a value and its clone', () => {
    fc.assert(
      fc.property(
        anyValue,
        (value) => void expect(diff(value, structuredClone(value))).toBeUndefined(),
      ),
      RUNS,
    );
  });

  it('keeps the reference of whatever is equal at the same key', () => {
    const check = (base: any, result: any) => {
      if (diff(base, result) === undefined) expect(result).toBe(base);
      else if (isPlain(base) && isPlain(result)) {
        for (const key of Object.keys(base))
          if (Object.hasOwn(result, key)) check(base[key], result[key]);
      }
    };
    const property = fc.property(changes(anyValue), ([before, after]) => {
      const { base, result } = sync(before, structuredClone(after));
      check(base, result);
    });
    fc.assert(property, RUNS);
  });

  it('keeps the reference of every row that was only moved', () => {
    const property = fc.property(tableChanges, ([before, after]) => {
      const { base, result } = sync(before, after);
      const expected = after.map((row, at) =>
        before.includes(row) ? base[before.indexOf(row)] : result[at],
      );
      expect(result.every((row: unknown, at: number) => row === expected[at])).toBe(true);
    });
    fc.assert(property, RUNS);
  });

  it("agrees with jsondiffpatch's patch wherever its format is used", () => {
    let compared = 0;
    const property = fc.property(fc.oneof(changes(jsonValue), tableChanges), ([before, after]) => {
      const text = JSON.stringify(diff({ root: before }, { root: after }) ?? {});
      if (/"_t":"(?!a")/.test(text)) return;
      compared++;
      const patched = stockPatch(JSON.parse(JSON.stringify({ root: before })), JSON.parse(text));
      expect(JSON.stringify(patched)).toBe(JSON.stringify({ root: after }));
    });
    fc.assert(property, RUNS);
    expect(compared).toBeGreaterThan(RUNS.numRuns / 2);
  });
});

describe('a delta on 10,000 rows', () => {
  const makeRows = (key = 'id') =>
    Array.from({ length: 10_000 }, (_, n) => ({
      [key]: n,
      name: `Instrument ${n}`,
      price: n % 97,
    }));
  const edits: Record<string, (rows: any[]) => unknown> = {
    'an edit': (rows) => (rows[5000] = { ...rows[5000], price: -1 }),
    'an insert': (rows) => rows.splice(5000, 0, { id: -1 }),
    'a prepend': (rows) => rows.unshift({ id: -1 }),
    'a removal': (rows) => rows.splice(17, 1),
    'a swap': (rows) => ([rows[1], rows[9998]] = [rows[9998], rows[1]]),
    'a reversal': (rows) => rows.reverse(),
    'a rotation': (rows) => rows.push(...rows.splice(0, 4000)),
  };

  describe.each([
    ['shared rows with an id', 'id', (rows: any[]) => [...rows]],
    ['shared rows with no id', 'key', (rows: any[]) => [...rows]],
    ['refetched rows with an id', 'id', structuredClone],
    ['refetched rows with no id', 'key', structuredClone],
  ])('of %s', (_, key, copy) => {
    it.each(Object.keys(edits))('is under 1 kB for %s', (name) => {
      const before = makeRows(key);
      const after = copy(before) as any[];
      edits[name](after);
      expect(sizeOfDelta(before, after)).toBeLessThan(1000);
      expect(JSON.stringify(sync(before, after).result)).toBe(JSON.stringify(after));
    });
  });

  it.each([
    ['a dictionary', (entries: any) => Object.fromEntries(entries)],
    ['a Map', (entries: any) => new Map(entries)],
  ])('is under 1 kB for one entry of %s', (_, collect) => {
    const entries = makeRows().map((row) => [`key ${row['id']}`, row]);
    for (const change of [[['key 5000', 1]], [entries[5000], ['new', 1]], []]) {
      const after = [...entries];
      after.splice(5000, 1, ...(change as any));
      expect(sizeOfDelta(collect(entries), collect(after))).toBeLessThan(1000);
    }
  });

  it('reads each row a bounded number of times when all are shuffled', () => {
    const reads = (length: number) => {
      let count = 0;
      const counted = (rows: object[]) =>
        new Proxy(rows, { get: (target, key) => (count++, Reflect.get(target, key)) });
      const rows = makeRows().slice(0, length);
      const shuffled = structuredClone(rows).sort((a, b) => +a.price - +b.price);
      diff(counted(rows), counted(shuffled));
      return count / length;
    };
    expect(reads(10_000)).toBeLessThan(reads(1000) * 1.2);
  });
});

describe('a delta', () => {
  it('holds no old value', () => {
    const before = { a: 'secret', b: ['secret', 1], c: new Map([[1, 'secret']]), d: 'secret' };
    const { json } = encode(diff(before, { a: 1, b: [1], c: new Map() }), false);
    expect(json).not.toContain('secret');
  });

  it('changes an object at one of its two paths, or at both', () => {
    const shared = { count: 1 };
    const changed = { count: 2 };
    const before = { a: shared, b: shared };
    expect(sync(before, { a: changed, b: shared }).result).toEqual({ a: changed, b: shared });
    const { result } = sync(before, { a: changed, b: changed });
    expect(result).toEqual({ a: changed, b: changed });
    expect(result.a).toBe(result.b);
  });

  it('does not unfold objects that are reached by 2^60 paths', () => {
    const ladder = (leaf: number) =>
      Array.from({ length: 60 }).reduce((a) => ({ a, b: a }), { leaf });
    let node = sync(ladder(1), ladder(2)).result;
    for (let level = 0; level < 60; level++) node = level % 2 ? node.a : node.b;
    expect(node).toEqual({ leaf: 2 });
  });

  it('follows cycles, changed or not', () => {
    const clique = (label: string) => {
      const nodes = Array.from({ length: 30 }, (_, id) => ({ id, label, links: [] as unknown[] }));
      for (const node of nodes) node.links.push(...nodes);
      return { nodes };
    };
    expect(diff(clique('same'), clique('same'))).toBeUndefined();
    const { result } = sync(clique('old'), clique('new'));
    expect(result.nodes[3].links[0].links[29].links[3]).toMatchObject({ id: 3, label: 'new' });
    expect(diff(result, clique('new'))).toBeUndefined();
  });

  it.each([
    '{"__proto__":{"polluted":[1]}}',
    '{"__proto__":[{"polluted":1}]}',
    '{"constructor":{"prototype":{"polluted":[1]}}}',
    '{"list":{"_t":"a","__proto__":{"polluted":[1]}}}',
    '{"list":{"_t":"a","_9":[0,0,0]}}',
    '{"list":{"_t":"r","pieces":[[0,9]],"edits":{}}}',
    '{"list":{"_t":"map"}}',
    '{"list":{"0":[0,1]}}',
    '{"missing":[0,1]}',
    '{"list":7}',
  ])('is refused when it does not fit: %s', (text) => {
    expect(() => apply({ list: [{}] }, JSON.parse(text))).toThrow('does not fit');
    expect({}).not.toHaveProperty('polluted');
  });
});

describe('the short ways of the diff', () => {
  const table = (version: number) =>
    Array.from({ length: 200 }, (_, id) => ({ id, a: version, b: version, c: version }));

  it('send a table whole when every row is mostly new', () => {
    expect(diff(table(0), table(1))).toEqual([0, table(1)]);
  });

  it('keep the one row that did not change, and an object inside a row that did', () => {
    const inner = {};
    const before = [...table(0), { id: -1, a: 0, b: 0, c: 0, inner }];
    const { base, result }: any = sync(before, [
      before[0],
      ...table(1).slice(1),
      { id: -1, a: 1, b: 1, c: 1, inner },
    ]);
    expect(result[0]).toBe(base[0]);
    expect(result[200].inner).toBe(base[200].inner);
  });

  it('keep moved rows whose ids are not distinct', () => {
    const before = [1, 2].map((value) => ({ id: 0, value }));
    const { base, result }: any = sync(before, [before[1], before[0]]);
    expect(result[0]).toBe(base[1]);
  });

  it('follow a large dictionary through edits, new keys and removals', () => {
    let host: any = Object.fromEntries(table(0).map((row) => [`row-${row.id}`, row]));
    let child = structuredClone(host);
    for (const change of [
      { 'row-1': 1 },
      { 'row-2': 2 },
      { added: 3 },
      { 'row-1': null },
      { added: 4 },
    ]) {
      const next = Object.fromEntries(
        Object.entries({ ...host, ...change }).filter(([, value]) => value !== null),
      );
      [host, child] = [next, apply(child, diff(host, next))];
      expect(Object.entries(child)).toEqual(Object.entries(host));
    }
  });
});

it.each([
  ['reversed', (rows: unknown[]) => rows.toReversed(), 60],
  [
    'reversed in the middle',
    (rows: unknown[]) => rows.toSpliced(5, 900, ...rows.slice(5, 905).reverse()),
    90,
  ],
  ['reversed, and one longer', (rows: unknown[]) => [...rows.toReversed(), 1], 90],
  [
    'reversed in a few places',
    (rows: unknown[]) => rows.toSpliced(5, 3, rows[7], rows[6], rows[5]),
    90,
  ],
])('a long list that is %s has a short delta, and keeps its rows', (_, change, most) => {
  const before = Array.from({ length: 1000 }, (_, id) => ({ id }));
  const { base, result } = sync(before, change(before));
  expect(sizeOfDelta(before, change(before))).toBeLessThan(most);
  expect(change(base).every((row, at) => row === result[at])).toBe(true);
  const asMap = (rows: unknown[]) => new Map(rows.map((row: any) => [row.id, row]));
  expect([...sync(asMap(before), asMap(change(before))).result.values()]).toEqual(change(before));
});
