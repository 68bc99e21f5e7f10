export type Dictionary = Record<string, unknown>;

/** Kinds that hold other values under keys. An array with holes is `sparse`. */
export type CollectionKind = 'object' | 'map' | 'set' | 'error' | 'sparse';

/** `native` is a platform object that only structured clone can carry, such as a `File`. */
export type Kind =
  CollectionKind | 'array' | 'primitive' | 'date' | 'regexp' | 'binary' | 'native' | 'unsendable';

const KIND_BY_TAG = new Map<string, Kind>([
  ['Object', 'object'],
  ['Map', 'map'],
  ['Set', 'set'],
  ['Error', 'error'],
  ['Date', 'date'],
  ['RegExp', 'regexp'],
  ['ArrayBuffer', 'binary'],
]);

export function isObject(value: unknown): value is Dictionary {
  return typeof value === 'object' && value !== null;
}

/** The built-in type's name. Unlike `instanceof`, it also knows values from other windows. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Sorts a value as structured clone would: an instance of a user's class is an `object`. */
export function kindOf(value: unknown): Kind {
  if (!isObject(value)) {
    return typeof value === 'function' || typeof value === 'symbol' ? 'unsendable' : 'primitive';
  }
  if (Array.isArray(value)) return hasHoles(value) ? 'sparse' : 'array';
  if (Object.getPrototypeOf(value) === Object.prototype) return 'object';
  if (value instanceof Error) return 'error';
  if (ArrayBuffer.isView(value)) return 'binary';
  return KIND_BY_TAG.get(tagOf(value)) ?? kindByCloning(value);
}

function hasHoles(array: readonly unknown[]): boolean {
  // `includes` is a fast native scan that sees a hole as undefined; listing keys is slow.
  return array.includes(undefined) && Object.keys(array).length !== array.length;
}

function kindByCloning(value: object): Kind {
  const tag = tagOf(value);
  try {
    if (tagOf(structuredClone(value)) === tag) return 'native';
    return tag in globalThis ? 'unsendable' : 'object';
  } catch {
    return 'unsendable';
  }
}
