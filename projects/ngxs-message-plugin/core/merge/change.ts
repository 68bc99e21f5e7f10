/**
 * How a value was changed, with enough of what its writer saw to make the same change to a value that
 * others have changed since. So a host needs no history, and no write is ever too old.
 */
export type Change = Replacement | RowChanges;

/** `was` is the mark of the old value. A removal, which is `null` or `undefined`, has none. */
export type Replacement = [value: unknown, was?: unknown];

/** An object, a Map, a Set and an array are all rows in an order, each with a key. */
export interface RowChanges {
  /** The first letter of its kind. */
  readonly is: string;
  /** In an array or a Set, the field that tells rows apart. With none, their contents do. */
  readonly by?: string;
  /** Two new rows with one key are one row, whatever else they hold. */
  readonly sure?: true;
  /** How many rows there were, if an edit has a `place`. */
  readonly size?: number;
  /** The mark of the result, for a list with no stable key: its rows alone cannot tell a repeat. */
  readonly end?: string;
  readonly edit?: Edit[];
  readonly cut?: Cut[];
  readonly put?: Run[];
}

/** Where a row was, which is where to look first. */
export type Row = [at: number, key: unknown];

/** A row whose key an edit may change has `place`, so that it is found when another edit has done so. */
export type Edit = [...Row, change: Change, place?: Place];

/**
 * The row's new key, how many rows had that already, and the keys of its neighbours. It is empty for
 * a row whose old key was not unique, which only its index can find.
 */
export type Place = [] | [key: unknown, twins: number, ...neighbours: unknown[]];

/** `left` rows with that key stayed. */
export type Cut = [...Row, left: number];

/** New and moved rows, ahead of a row that stayed. With no key, `at` is 0 for the start, or else the end. */
export type Run = [before: Row | [at: number], ...rows: (Row | NewRow)[]];

export interface NewRow {
  readonly v: unknown;
  /** Its key, in an object or a Map. */
  readonly k?: unknown;
  /** How many rows like it there were before it. */
  readonly n?: number;
}
