/*
 * A Bloom filter over the names of rows, which lets a search pass over most of a tree.
 *
 * The hash of a name picks one word of the filter, and two bits in that word. A branch of the tree sets
 * those bits for each of its rows, and a search enters the branch only if a wanted name's bits are set.
 */

const WORD_COUNT = 128;

/** It is not changed once it has been made. */
export type NameFilter = Int32Array;

export const ANY_NAME: NameFilter = new Int32Array(WORD_COUNT).fill(-1);

/** @param key the part of a name that follows its field */
export function hashOfKey(key: string): number {
  let hash = 0;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x9e3779b1);
  // The upper bits are the well mixed ones.
  return hash >>> 15;
}

/** A filter that has these hashes, and all that the other filters have. */
export function filterOf(
  hashes: readonly number[],
  others: readonly NameFilter[] = [],
): NameFilter {
  if (hashes.length === 0 && others.length === 1) return others[0];
  const filter = new Int32Array(WORD_COUNT);
  for (const hash of hashes) filter[hash % WORD_COUNT] |= bitsOf(hash);
  for (const other of others) {
    for (let word = 0; word < WORD_COUNT; word++) filter[word] |= other[word];
  }
  return filter;
}

export function mayHave(filter: NameFilter, hash: number): boolean {
  const bits = bitsOf(hash);
  return (filter[hash % WORD_COUNT] & bits) === bits;
}

function bitsOf(hash: number): number {
  return (1 << ((hash >> 7) & 31)) | (1 << (hash >> 12));
}
