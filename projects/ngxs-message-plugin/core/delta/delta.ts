import type { CollectionKind } from '../values/kind';

/**
 * How one value turns into another. The first three forms are jsondiffpatch's own, with `0` where
 * it would repeat the old value. The last two cover what its format cannot say, or not briefly.
 */
export type Delta = Replaced | ObjectDelta | ArrayDelta | Rearranged | CollectionDelta;

export type Replaced = [old: 0, value: unknown];
export type Added = [value: unknown];
export type Removed = [old: 0, 0, 0];
export type Moved = [old: '', to: number, 3];

/** Added keys go last. It never has the key `_t` or `__proto__`. */
export interface ObjectDelta {
  [key: string]: Delta | Added | Removed;
}

/** `_3` is an index in the old array, and `3` one in the new. */
export interface ArrayDelta {
  _t: 'a';
  [from: `_${number}`]: Removed | Moved;
  [to: number]: Delta | Added;
}

/** A new array put together from pieces, then edited at its own indexes. */
export interface Rearranged {
  _t: 'r';
  pieces: Piece[];
  edits: Edits;
}

/** One old item, a range of them (backwards when `first > last`), or new items. */
export type Piece = number | [first: number, last: number] | { add: unknown[] };

export type Edits = Record<number, Delta>;

/** A keyed collection, as changes to the list of its keys and to the list of its values. */
export interface CollectionDelta {
  _t: CollectionKind;
  keys?: Delta;
  values?: Delta;
}

/** Returns `undefined` for equal values. */
export type Diff = (left: unknown, right: unknown) => Delta | undefined;

export function replaced(value: unknown): Replaced {
  return [0, value];
}

export function removed(): Removed {
  return [0, 0, 0];
}
