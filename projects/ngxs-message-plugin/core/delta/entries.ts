import type { Dictionary } from '../values/kind';

export interface Entries {
  readonly keys: readonly string[];
  readonly values: readonly unknown[];
}

/** An object with more keys than this is a dictionary, and slow to list. */
export const MAX_FIELDS = 100;

/** One change's result is the next one's base, so each dictionary has to be listed only once. */
const dictionaries = new WeakMap<object, Entries>();

export function isKnownDictionary(object: object): boolean {
  return dictionaries.has(object);
}

export function entriesOf(object: Dictionary): Entries {
  const known = dictionaries.get(object);
  if (known) return known;
  const keys = Object.keys(object);
  const entries = { keys, values: keys.map((key) => object[key]) };
  if (keys.length > MAX_FIELDS) dictionaries.set(object, entries);
  return entries;
}

/** Not a spread, which the Angular CLI makes a slow helper of. `object` has no key `__proto__`. */
export function copyOf(object: Dictionary): Dictionary {
  if (!dictionaries.has(object) && Object.keys(object).length <= MAX_FIELDS) {
    return Object.assign({}, object);
  }
  const { keys, values } = entriesOf(object);
  const copy: Dictionary = {};
  for (let index = 0; index < keys.length; index++) copy[keys[index]] = values[index];
  return copy;
}

export function noteSameKeys(copy: Dictionary, original: Dictionary): void {
  const keys = dictionaries.get(original)?.keys;
  if (keys) dictionaries.set(copy, { keys, values: keys.map((key) => copy[key]) });
}
