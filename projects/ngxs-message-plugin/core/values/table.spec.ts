import fc from 'fast-check';
import { expect, it } from 'vitest';
import { canonical, deepFreeze, RUNS } from '../../test/arbitraries';
import { decode } from './decode';
import { encode } from './encode';
import { fromTable, tablesOfNewRows } from './table';

const asTables = (value: unknown, clones = true) =>
  encode(value, clones, undefined, 200, tablesOfNewRows());
const read = (payload: any): any => decode(payload, undefined, undefined, 200, fromTable);
const rowsOf = <Row>(make: (id: number) => Row) => Array.from({ length: 70 }, (_, id) => make(id));

const text = fc.string({ unit: fc.constantFrom('a', '|', '^', '"', '\n', '\ud83d', '\ude00') });
const cells = [text, fc.integer(), fc.double(), fc.maxSafeInteger(), fc.constant(-0)];
const anyCell = fc.oneof(...cells, fc.constantFrom(null, undefined, true, 1n, new Date(0), [1]));

/** Rows of one shape, of which a few have another value, another key or another order. */
const tables = fc
  .record({
    keys: fc.uniqueArray(fc.constantFrom('id', '$', '0', '', 'toJSON', '__proto__', 'constructor')),
    columns: fc.array(fc.oneof(...cells.map((one) => fc.array<unknown>(one, { minLength: 1 }))), {
      minLength: 7,
    }),
    flaws: fc.array(fc.tuple(fc.nat(69), fc.constantFrom('id', '0', 'more'), anyCell), {
      maxLength: 2,
    }),
  })
  .map(({ keys, columns, flaws }) => {
    const rows = rowsOf((id) =>
      Object.fromEntries(keys.map((key, at) => [key, columns[at][id % columns[at].length]])),
    );
    for (const [index, key, value] of flaws) rows[index][key] = value;
    return rows;
  });

it.each([
  ['JSON', false, (payload: any) => JSON.parse(JSON.stringify(payload))],
  ['structured clone', true, structuredClone],
])('rows arrive as they are over %s, among values that refer to each other', (_, clones, carry) => {
  let tabled = 0;
  const property = fc.property(tables, (rows) => {
    const shared = { name: 'shared' };
    const value = deepFreeze({ rows, after: [shared, shared] });
    const payload = asTables(value, clones);
    const result = read(carry(payload));
    tabled += Number(payload.json.includes('"table"'));
    expect(canonical(result)).toEqual(canonical(value));
    expect(result.after[0]).toBe(result.after[1]);
  });
  fc.assert(property, { ...RUNS, numRuns: 300 });
  expect(tabled).toBeGreaterThan(30);
});

it.each([
  ['a list', (list: object[]) => list],
  ['rows', (list: object[], id: number) => [...list.slice(id), ...list.slice(0, id)]],
])('lists that share %s do not each repeat the rows', (_, share) => {
  const options = rowsOf((id) => ({ id, label: 'An option. '.repeat(20) }));
  const rows = rowsOf((id) => ({ id, options: share(options, id) }));
  const payload = asTables(rows, false);
  expect(read(payload)).toEqual(rows);
  expect(payload.json.length).toBeLessThan(2 * encode(rows, false).json.length);
});

it('each list with rows of its own is a table', () => {
  const lists = [1, 2, 3].map((version) => rowsOf((id) => ({ id, version })));
  expect(asTables(lists).json.match(/"table"/g)).toHaveLength(3);
});

it('a reader that expects no table, as a host does, refuses one', () => {
  expect(() => decode(asTables(rowsOf((id) => ({ id }))))).toThrow('unknown kind of value');
});

it('throws for a cell that is not data, as for any row', () => {
  expect(() => asTables(rowsOf((id) => ({ id, onClick: () => id })))).toThrow('cannot be sent');
});

it.each([
  [null],
  [[['a']]],
  [[['a', 'b'], [1], [1, 2]]],
  [[['__proto__'], [{}]]],
  [[['a'], { length: 1e9 }]],
])(
  'refuses the table %j',
  (v) => void expect(() => read({ json: JSON.stringify({ $: 'table', v }) })).toThrow(TypeError),
);
