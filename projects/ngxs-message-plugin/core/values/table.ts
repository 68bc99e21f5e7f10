import { type Dictionary, isObject } from './kind';

type Column = Float64Array | unknown[];

/** Below this the keys of each row cost little. */
const LEAST_ROWS = 64;

const SEPARATORS = ['|', '^'];

export type ToTable = (rows: readonly unknown[], clones: boolean) => unknown[] | undefined;

/** For one message. A table cannot refer to a row, so lists that share theirs would each repeat them. */
export function tablesOfNewRows(): ToTable {
  const sent = new Set<unknown>();
  let latest: readonly unknown[] = [];
  return (rows, clones) => {
    const table = toTable(rows, clones);
    if (!table) return undefined;
    // Only now, since most messages have one table.
    for (const row of latest) sent.add(row);
    latest = rows;
    return sent.size > 0 && rows.some((row) => sent.has(row)) ? undefined : table;
  };
}

/**
 * Rows of one shape that hold only primitives, as their keys and then a column for each. That names each
 * key once, and spares JSON the writing and reading of each value, which is most of what it costs.
 */
function toTable(rows: readonly unknown[], clones: boolean): unknown[] | undefined {
  const [first] = rows;
  if (rows.length < LEAST_ROWS || !isObject(first)) return undefined;
  const keys = Object.keys(first);
  if (keys.length === 0 || keys.includes('__proto__')) return undefined;
  const columns = keys.map((key): Column =>
    clones && typeof first[key] === 'number'
      ? new Float64Array(rows.length)
      : new Array<unknown>(rows.length),
  );
  const isOfNumbers = columns.map((column) => !Array.isArray(column));
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    if (!isObject(row) || Object.getPrototypeOf(row) !== Object.prototype) return undefined;
    let at = 0;
    for (const key in row) {
      const value = row[key];
      if (key !== keys[at] || isObject(value)) return undefined;
      if (isOfNumbers[at] && typeof value === 'number') {
        (columns[at] as Float64Array)[index] = value;
      } else {
        if (isOfNumbers[at]) columns[at] = Array.from(columns[at]);
        isOfNumbers[at] = false;
        (columns[at] as unknown[])[index] = value;
      }
      at++;
    }
    if (at < keys.length) return undefined;
  }
  return [keys, ...columns.map(packed)];
}

/** Texts become one that starts with their separator, and whole numbers take half the bytes. */
function packed(column: Column): unknown {
  if (!Array.isArray(column)) {
    const whole = new Int32Array(column);
    for (let at = 0; at < whole.length; at++) if (!Object.is(whole[at], column[at])) return column;
    return whole;
  }
  const separator = SEPARATORS.find((one) =>
    column.every((value) => typeof value === 'string' && !value.includes(one)),
  );
  return separator ? separator + column.join(separator) : column;
}

/** Throws unless the table is whole. */
export function fromTable(table: unknown): Dictionary[] {
  const [keys, ...rest] = table as [string[], ...ArrayLike<unknown>[]];
  const columns = rest.map((one) => (typeof one === 'string' ? one.slice(1).split(one[0]) : one));
  const [{ length }] = columns;
  const fits = (column: ArrayLike<unknown>, at: number): boolean =>
    (Array.isArray(column) || ArrayBuffer.isView(column)) &&
    column.length === length &&
    typeof keys[at] === 'string' &&
    keys[at] !== '__proto__';
  if (!columns.every(fits)) throw new TypeError('a table is not whole');
  const rows: Dictionary[] = [];
  for (let index = 0; index < length; index++) {
    const row: Dictionary = {};
    for (let at = 0; at < columns.length; at++) row[keys[at]] = columns[at][index];
    rows.push(row);
  }
  return rows;
}
