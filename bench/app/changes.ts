export interface Row {
  readonly id: number;
  readonly symbol: string;
  readonly name: string;
  readonly price: number;
  readonly volume: number;
}

/** One kind of change. `D` is all that an action, or a hand-written message, has to say of it. */
export interface Change<T = unknown, D = unknown> {
  base(size: number): T;
  /** Differs from one sample to the next. */
  describe(base: T, sample: number): D;
  reduce(table: T, detail: D): T;
  /** What a message by hand would be, where it knows more than the action does. */
  minimal?: Pick<Change<T>, 'describe' | 'reduce'>;
}

const scatter = (n: number, limit: number): number => (Math.imul(n + 1, 2654435761) >>> 0) % limit;

/** About 80 bytes as JSON. */
function rowOf(id: number, version = 0): Row {
  const n = id + 1_000_003 * version;
  return {
    id,
    symbol: `S${scatter(n, 46_656).toString(36).toUpperCase()}`,
    name: `Instrument ${n}`,
    price: scatter(n, 99_991) / 100,
    volume: scatter(n, 999_983),
  };
}

export const rows = (size: number, version = 0): Row[] =>
  Array.from({ length: size }, (_, id) => rowOf(id, version));

const repriced = (row: Row): Row => ({ ...row, price: row.price + 1 });
const someIndex = (table: Row[], sample: number): number => scatter(sample, table.length);
const entries = (size: number): [string, Row][] => rows(size).map((row) => [`row-${row.id}`, row]);

function onRows<D>(
  describe: Change<Row[], D>['describe'],
  reduce: Change<Row[], D>['reduce'],
  minimal?: Change<Row[]>['minimal'],
): Change<Row[], D> {
  return { base: rows, describe, reduce, minimal };
}

function editAt(table: Row[], index: number): Row[] {
  const next = table.slice();
  next[index] = repriced(next[index]);
  return next;
}

const editOne = onRows(someIndex, editAt);

export const CHANGES: Record<string, Change> = {
  'Edit one row': editOne,
  'Prepend a row': onRows(
    (table, sample) => rowOf(table.length + sample),
    (table, row) => [row].concat(table),
  ),
  'Remove one row': onRows(someIndex, (table, index) => {
    const next = table.slice();
    next.splice(index, 1);
    return next;
  }),
  'Swap two rows': onRows(
    (table, sample) => [someIndex(table, sample), someIndex(table, sample + 1)],
    (table, [a, b]) => Object.assign(table.slice(), { [a]: table[b], [b]: table[a] }),
  ),
  'Filter out 1%': onRows(
    (_, sample) => sample % 100,
    (table, rest) => table.filter(({ id }) => id % 100 !== rest),
  ),
  'Edit 10% of the rows': onRows(
    (_, sample) => sample % 10,
    (table, rest) => table.map((row) => (row.id % 10 === rest ? repriced(row) : row)),
  ),
  Reverse: onRows(
    () => null,
    (table) => table.slice().reverse(),
  ),
  'Sort by another column': onRows(
    (_, sample) => (sample % 2 ? 'price' : 'volume'),
    (table, column) => table.slice().sort((a, b) => a[column] - b[column]),
  ),
  'One entry of a dictionary': {
    base: (size) => Object.fromEntries(entries(size)),
    describe: (_, sample) => `row-${scatter(sample, 200)}`,
    reduce: (table, key) => ({ ...table, [key]: repriced(table[key]) }),
  } satisfies Change<Record<string, Row>, string>,
  'One entry of a Map': {
    base: (size) => new Map(entries(size)),
    describe: (_, sample) => `row-${scatter(sample, 200)}`,
    reduce: (table, key) => new Map(table).set(key, repriced(table.get(key) as Row)),
  } satisfies Change<Map<string, Row>, string>,
  'Refetch, one row differs': onRows(
    (table, sample) => JSON.parse(JSON.stringify(editAt(table, someIndex(table, sample)))) as Row[],
    (_, fetched) => fetched,
    editOne,
  ),
  'Everything differs': onRows(
    (table, sample) => rows(table.length, sample + 1),
    (_, fetched) => fetched,
  ),
};
