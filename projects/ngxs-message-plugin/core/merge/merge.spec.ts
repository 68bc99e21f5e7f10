import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  anyValue,
  canonical,
  changes,
  deepFreeze,
  RUNS,
  tableChanges,
} from '../../test/arbitraries';
import { overJson } from '../../test/cross';
import { type Random, seededRandom } from '../../test/random';
import { formatPath } from '../values/path';
import { applyChange } from './apply-change';
import { changeBetween } from './change-between';

/** What a host does: `ours` comes later, over the wire, and it holds a copy of its own. All is frozen. */
function merge(base: unknown, ours: unknown, theirs: unknown, steps?: unknown[]) {
  const conflicts: string[] = [];
  const change = changeBetween(deepFreeze(base), deepFreeze(ours), undefined, steps && { steps });
  const current = deepFreeze(overJson(theirs));
  const onConflict = (path: readonly unknown[], isLost: boolean) =>
    conflicts.push(`${isLost ? 'lost' : 'won'} ${formatPath(path)}`);
  const result: any = change
    ? applyChange(current, deepFreeze(overJson(change)), { onConflict })
    : current;
  return { result, conflicts, current };
}

describe.each([
  ['every kind of value', changes(anyValue)],
  ['tables', tableChanges],
])('a merge of %s', (_, pairs) => {
  it('gives the one side when the other is unchanged', () => {
    const property = fc.property(pairs, ([base, changed]) => {
      for (const { result, conflicts } of [
        merge(base, changed, base),
        merge(base, base, changed),
      ]) {
        expect([canonical(result), conflicts]).toEqual([canonical(changed), []]);
      }
    });
    fc.assert(property, RUNS);
  });
});

const ROWS: Record<string, (id: number) => any> = {
  'with an id': (id) => ({ text: 'same', id, done: false }),
  'with a sku': (id) => ({ done: false, sku: `A-${id}` }),
  'with a key of their own': (id) => ({ done: false, ticker: `T${id}` }),
  'with no key': (id) => ({ done: false, at: [id] }),
  'of numbers': (id) => id,
  'of strings': (id) => `tag ${id}`,
};

/** Edits, removes, moves and adds rows whose ids `isMine`, and returns the list after each of these writes. */
function rework(ids: number[], isMine: (id: number) => boolean, random: Random, canEdit: boolean) {
  const order = [...ids];
  const edited = new Set<number>();
  const versions: { order: number[]; edited: Set<number> }[] = [];
  let next = 1000 + (isMine(0) ? 0 : 1);
  for (let step = random.below(5); step >= 0; step--) {
    const id = random.pick(order.filter(isMine));
    const roll = id === undefined ? 0 : random.below(4);
    if (roll === 0) order.splice(random.below(order.length + 1), 0, (next += 2));
    else if (roll === 1 && canEdit) edited.add(id);
    else order.splice(order.indexOf(id), 1);
    if (roll === 3) order.splice(random.below(order.length + 1), 0, id);
    versions.push({ order: [...order], edited: new Set(edited) });
  }
  return versions;
}

describe.each(Object.entries(ROWS))('a list %s', (name, row) => {
  const canEdit = typeof row(0) === 'object';
  const sides = fc.tuple(fc.nat(12), fc.integer()).map(([length, seed]) => {
    const random = seededRandom(seed);
    const ids = Array.from({ length }, (_, id) => id);
    const base = ids.map(row);
    const [ours, theirs] = [0, 1].map((side) => {
      const versions = rework(ids, (id) => id % 2 === side, random, canEdit);
      const steps = versions.map(({ order, edited }) =>
        order.map((id) => (edited.has(id) ? { ...row(id), done: true } : (base[id] ?? row(id)))),
      );
      const [rows, { order }] = [steps.at(-1)!, versions.at(-1)!];
      return { rows, steps: [base, ...steps], own: rows.filter((_, at) => order[at] % 2 === side) };
    });
    return { base, ours, theirs };
  });
  const sorted = (rows: unknown[]) => rows.map((one) => JSON.stringify(one)).sort();

  it('keeps what two windows did to different rows', () => {
    const property = fc.property(sides, ({ base, ours, theirs }) => {
      const { result, conflicts } = merge(base, ours.rows, theirs.rows, ours.steps);
      expect([sorted(result), conflicts]).toEqual([sorted([...ours.own, ...theirs.own]), []]);
    });
    fc.assert(property, RUNS);
  });

  it('counts the same change from two windows once', () => {
    const property = fc.property(sides, ({ base, ours }) => {
      const { result, conflicts } = merge(base, ours.rows, ours.rows);
      expect([sorted(result), conflicts]).toEqual([sorted(ours.rows), []]);
    });
    fc.assert(property, RUNS);
  });

  it(`puts each row where its writer did (${name})`, () => {
    const [a, b, c, d, e, x, y] = [0, 1, 2, 3, 4, 8, 9].map(row);
    const base = [a, b, c, d, e];
    const merged = (ours: unknown[], theirs: unknown[]) => merge(base, ours, theirs).result;
    expect(merged([...base, x], [...base, y])).toEqual([...base, y, x]);
    expect(merged([x, ...base], [y, ...base])).toEqual([x, y, ...base]);
    expect(merged([a, b, x, c, d, e], [y, a, b, c, d])).toEqual([y, a, b, x, c, d]);
    expect(merged([e, a, b, c, d], [a, c, d, b, e])).toEqual([e, a, c, d, b]);
    expect(merged([e, a, b, c, d], [a, b, c, d])).toEqual([a, b, c, d]);
  });
});

it.each([
  ['repeated values', fc.array(fc.nat(2), { maxLength: 5 })],
  ['rows with an id', fc.shuffledSubarray([...'abcdef'].map((id) => ({ id })))],
])('counts the same change to a list of %s once, and keeps its order', (_, list) => {
  const property = fc.property<[unknown[], unknown[]]>(list, list, (base, changed) => {
    const { result, conflicts } = merge(base, changed, changed);
    expect([result, conflicts]).toEqual([changed, []]);
  });
  fc.assert(property, RUNS);
});

describe('objects, Maps and Sets', () => {
  it('count the same change once', () => {
    const key = fc.constantFrom('a', 'b', 'c', '__proto__');
    const entries = (value: fc.Arbitrary<unknown>) => fc.array(fc.tuple(key, value));
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.option(fc.nat(3)),
        entries(tie('value')).map(Object.fromEntries),
        entries(tie('value')).map((pairs) => new Map(pairs)),
        fc.array(key).map((members) => new Set(members)),
      ),
    }));
    const property = fc.property(value, value, (base, changed) => {
      const { result, conflicts } = merge(base, changed, changed);
      expect([result, conflicts]).toEqual([changed, []]);
    });
    fc.assert(property, RUNS);
  });

  it('keep changes to different keys', () => {
    const part = changes(anyValue);
    const property = fc.property(part, part, ([a, ours], [b, theirs]) => {
      for (const make of [
        (x: unknown, y: unknown) => ({ x, y }),
        (x: unknown, y: unknown) =>
          new Map([
            [1, x],
            [2, y],
          ]),
      ]) {
        const { result, conflicts } = merge(make(a, b), make(ours, b), make(a, theirs));
        expect([canonical(result), conflicts]).toEqual([canonical(make(ours, theirs)), []]);
      }
    });
    fc.assert(property, RUNS);
    expect(merge(new Set([1, 2]), new Set([2, 3]), new Set([1, 4])).result).toEqual(
      new Set([4, 3]),
    );
  });
});

describe('where two windows differ', () => {
  it.each<[string, unknown, unknown, unknown, unknown, string[]]>([
    ['the later wins', { a: 1 }, { a: 2 }, { a: 3 }, { a: 2 }, ['won a']],
    ['also on a key that both add', {}, { a: [2] }, { a: [3] }, { a: [2] }, ['won a']],
    [
      'and on a long text',
      { a: 'a'.repeat(99) },
      { a: 'b' },
      { a: 'c'.repeat(99) },
      { a: 'b' },
      ['won a'],
    ],
    ['and on one cell of a board', [0, 0, 0], [0, 1, 0], [0, 2, 0], [0, 1, 0], ['won [1]']],
    ['but not on different cells', [0, 0, 0], [1, 0, 1], [0, 2, 0], [1, 2, 1], []],
    [
      'nor on fields of one row',
      [{ a: 'x', b: 'y' }],
      [{ a: 'x', b: 'Y' }],
      [{ a: 'X', b: 'y' }],
      [{ a: 'X', b: 'Y' }],
      [],
    ],
    ['one id is one row', [], [{ id: 1, v: 2 }], [{ id: 1, v: 3 }], [{ id: 1, v: 2 }], ['won [0]']],
    [
      'a reference to another row is no id',
      [],
      [{ userId: 1, v: 2 }],
      [{ userId: 1, v: 3 }],
      [
        { userId: 1, v: 3 },
        { userId: 1, v: 2 },
      ],
      [],
    ],
    [
      'one fetch doubles nothing',
      [],
      [
        { symbol: 'A', p: 1 },
        { symbol: 'B', p: 2 },
      ],
      [
        { symbol: 'A', p: 1 },
        { symbol: 'B', p: 3 },
      ],
      [
        { symbol: 'A', p: 1 },
        { symbol: 'B', p: 2 },
      ],
      ['won [1]'],
    ],
    [
      'a word that ends in "id" is no key',
      [
        { paid: false, text: 'a' },
        { paid: true, text: 'b' },
      ],
      [
        { paid: true, text: 'a' },
        { paid: false, text: 'b' },
      ],
      [
        { paid: false, text: 'a', seen: 1 },
        { paid: true, text: 'b' },
      ],
      [
        { paid: true, text: 'a', seen: 1 },
        { paid: false, text: 'b' },
      ],
      [],
    ],
    [
      'nor is any text that two new rows differ in',
      [],
      [
        { side: 'buy', qty: 1 },
        { side: 'sell', qty: 2 },
      ],
      [{ side: 'buy', qty: 9 }],
      [
        { side: 'buy', qty: 9 },
        { side: 'buy', qty: 1 },
        { side: 'sell', qty: 2 },
      ],
      [],
    ],
    ['a second of the same is no double', ['x'], ['x', 'x'], ['x', 'y'], ['x', 'y', 'x'], []],
    ['a removal beats a later edit', { a: { b: 1 } }, { a: { b: 2 } }, {}, {}, ['lost a']],
    ['and an earlier one', { a: { b: 1 } }, {}, { a: { b: 2 } }, {}, []],
    [
      'also of a row',
      [{ id: 1, v: 1 }],
      [{ id: 1, v: 2 }],
      [{ id: 2, v: 1 }],
      [{ id: 2, v: 1 }],
      ['lost [0]'],
    ],
    [
      'also where the next row slides in',
      [[1], [2], [3]],
      [[1], [2, 0], [3]],
      [[1], [3], [4]],
      [[1], [3], [4]],
      ['lost [1]'],
    ],
    [
      'null is a removal',
      { user: { name: 'a' } },
      { user: { name: 'b' } },
      { user: null },
      { user: null },
      ['lost user'],
    ],
    [
      'also of a token',
      { token: 't1' },
      { token: 't2' },
      { token: null },
      { token: null },
      ['lost token'],
    ],
  ])('%s', (_, base, ours, theirs, result, conflicts) => {
    expect(merge(base, ours, theirs)).toMatchObject({ conflicts });
    expect(merge(base, ours, theirs).result).toStrictEqual(result);
  });
});

it('keeps the reference of all that it does not change', () => {
  const base = { rows: [{ id: 1 }, { id: 2 }, { id: 3 }], other: {} };
  const { result, current } = merge(base, { ...base, rows: [base.rows[2], { id: 1, v: 1 }] }, base);
  expect([result.other === current.other, result.rows[0] === current.rows[2]]).toEqual([
    true,
    true,
  ]);
});

it('merges a value with a cycle', () => {
  const family = (name: string) => {
    const parent: any = { name, child: {} };
    parent.child.parent = parent;
    return parent;
  };
  const { result } = merge(family('a'), family('b'), family('a'));
  expect([result.name, result.child.parent.name, result.child.parent.child.parent.name]).toEqual([
    'b',
    'b',
    'b',
  ]);
});

it('lets no change reach a prototype, whatever it holds', () => {
  const key = fc.constantFrom(
    '__proto__',
    'constructor',
    'prototype',
    'length',
    'polluted',
    0,
    -1,
    1.5,
  );
  const { change } = fc.letrec((tie) => ({
    change: fc.oneof(
      { maxDepth: 4 },
      fc.tuple(fc.constant({ polluted: true })),
      fc.record({
        is: fc.constantFrom('o', 'a', 'm', 's'),
        by: key,
        parent: key,
        trail: fc.record({ by: key, fields: fc.constant([]) }),
        query: fc.record({
          parameters: fc.array(fc.tuple(key, key), { maxLength: 1 }),
          lists: fc.array(fc.tuple(key, key), { maxLength: 1 }),
          answer: fc.array(fc.tuple(key, fc.constant({ polluted: true })), { maxLength: 1 }),
        }),
        edit: fc.array(fc.tuple(key, key, tie('change')), { maxLength: 2 }),
        cut: fc.array(fc.tuple(key, key, key), { maxLength: 1 }),
        put: fc.array(
          fc.tuple(fc.tuple(key), fc.record({ k: key, v: fc.constant({ polluted: true }) })),
          { maxLength: 2 },
        ),
      }),
    ),
  }));
  const property = fc.property(anyValue, change, (value, one: any) => {
    let result: any;
    try {
      result = applyChange(deepFreeze(value), one);
    } catch {
      // A change that is malformed may be refused.
    }
    for (const clean of [{}, [], Object.getPrototypeOf(result ?? {})])
      expect(clean).not.toHaveProperty('polluted');
  });
  fc.assert(property, RUNS);
});
