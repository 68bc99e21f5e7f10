/*
 * Two windows may change one slice at the same moment, and both changes should stand. So a writer
 * sends what it did, with enough of what it saw to do the same to a value that others have changed
 * since. The host needs no history for that, and no write is ever too old.
 *
 *   the writer saw  [{ id: 1, done: false }, { id: 2, done: false }]
 *   and wrote       [{ id: 1, done: false }, { id: 2, done: true }]
 *
 * `changeBetween` describes that as: in an array whose rows are known by `id`, edit the row that was
 * at index 1 and has the key 2; in that object, set the second field, `done`, from false to true.
 *
 *   { is: 'a', by: 'id', edit: [[1, 2, { is: 'o', edit: [[1, 'done', [true, false]]] }]] }
 *
 * Meanwhile another window has removed the first row. `applyChange` finds no key 2 at index 1, looks
 * the key up, and edits the row where it is now:
 *
 *   the host has    [{ id: 2, done: false }]
 *   and gets        [{ id: 2, done: true }]
 *
 * The types below are the wire format, which released versions read. Every key in a change, and every
 * old value, is given as its fingerprint. Release 1.1 ignores `Remake` and all of `Safeguards`, so a
 * change must give the written value without them.
 */

export type Change = Replacement | RowChanges;

/** `was` is the fingerprint of the old value. A removal, which is `null` or `undefined`, has none. */
export type Replacement = [value: unknown, was?: unknown, remake?: Remake];

/** The writer removed the old value and made this one anew. `k` is its key in an object or a Map. */
export interface Remake {
  k?: unknown;
}

/** An object, a Map, a Set and an array are all rows in an order, each with a key. */
export interface RowChanges extends Safeguards {
  /** The first letter of its kind. */
  is: string;
  /** In an array or a Set, the field that tells rows apart. With none, their contents do. */
  by?: string;
  /** Two new rows with one key are one row, whatever else they hold. */
  sure?: true;
  /** How many rows the writer saw in an array. Release 1.1 sends it only with `Clues`. */
  size?: number;
  /** The fingerprint of the result, for a list with no stable key, whose rows cannot reveal a repeat. */
  end?: string;
  edit?: Edit[];
  cut?: Removal[];
  put?: Insertion[];
}

/** What matters only when another write has crossed this one. Each is explained in the file named. */
export interface Safeguards {
  /** The fields that identify the object. See `identity.ts`. */
  of?: SeenField[];
  /** The tag of a tagged union, and the fields of the variant. See `identity.ts`. */
  variant?: [tag: SeenField, fields: string[]];
  /** See `query.ts`. */
  query?: Query;
  /** A list of two plain values. See `pair.ts`. */
  pair?: [seen: unknown[], written: unknown[]];
  /** The write left the length of the array as it was. */
  fixed?: true;
  /** One write put several rows into an empty list, which a fetch and an import both do. */
  fills?: true;
  /** A few keys of a list that was fetched again. See `replaced-list.ts`. */
  refetched?: unknown[];
  /** The same change, with keys made of several fields. See `list-key.ts`. */
  compound?: [fields: string[], change: RowChanges];
  /** The field in which rows name their parent, if those form no cycle. See `cycles.ts`. */
  parent?: string;
  /** See `follow-moves.ts`. */
  trail?: Trail;
  /** Only at the root of a change. See `find-moves.ts`. */
  moves?: Move[];
}

export type SeenField = [field: string, fingerprint: unknown];

export interface Query {
  parameters: SeenField[];
  lists: SeenField[];
  /** The fields that belong together, as written. A write that loads more rows has none. */
  answer?: [field: string, value: unknown][];
}

/** How to recognize the edited and removed rows of a list in another list. */
export interface Trail {
  /** The field that names a row, or the empty string for plain values. */
  by: string;
  /** The other fields of such a row. */
  fields: string[];
  /** The other lists in which the writer has a row of the same name. */
  namesakes?: [name: string, addresses: string[]][];
}

/** A row that left one list for another. `row-search.ts` explains addresses. */
export interface Move {
  name: string;
  from: string;
  to: string;
  /** The other lists in which the writer has a row of the same name. */
  namesakes: string[];
  /** The row is the id of a child, in a tree that has no cycle. See `cycles.ts`. */
  inTree?: true;
  /** What the writer changed in the row. */
  edit?: Change;
}

/** A row that the writer saw. Its index then is where to look first. */
export type RowRef = [index: number, key: unknown];

export type Edit = [...RowRef, change: Change, clues?: Clues];

/**
 * How to find a row whose key another window's edit may have changed: the key that this edit gives
 * it, how many rows had that key already, and the keys of its neighbours. A row whose old key was not
 * unique has no clues, as only its index can find it.
 */
export type Clues = [] | [newKey: unknown, rowsWithNewKey: number, ...neighbours: unknown[]];

/** `remaining` rows with that key stayed. */
export type Removal = [...RowRef, remaining: number];

/** New and moved rows, which go in front of their anchor. */
export type Insertion = [anchor: Anchor, ...rows: (RowRef | NewRow)[]];

/** A row that stayed where it was. With no key, 0 is the start of the list, and any other index its end. */
export type Anchor = RowRef | [index: number];

export interface NewRow {
  /** Its value. */
  v: unknown;
  /** Its key, in an object or a Map. */
  k?: unknown;
  /** How many rows with the same key there were before it. */
  n?: number;
}
