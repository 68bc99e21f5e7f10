export type Dictionary = Record<string, unknown>;

/** Kinds that hold other values under keys. An array with holes is `sparse`. */
export type CollectionKind = 'object' | 'map' | 'set' | 'error' | 'sparse';

/**
 * `native` is a platform object that only structured clone can carry, such as a `File`. `typed` is an
 * instance of one of the app's value types, which `kindOf` knows nothing of.
 */
export type Kind =
  | CollectionKind
  | 'array'
  | 'primitive'
  | 'date'
  | 'regexp'
  | 'binary'
  | 'native'
  | 'typed'
  | 'unsendable';

/** Ends the description of each symbol that `decode` makes of what it cannot rebuild. */
export const UNREADABLE = ' in the window that gets it';

const KIND_BY_TAG = new Map<string, Exclude<Kind, 'typed'>>([
  ['Object', 'object'],
  ['Map', 'map'],
  ['Set', 'set'],
  ['Error', 'error'],
  ['DOMException', 'error'],
  ['Date', 'date'],
  ['RegExp', 'regexp'],
  ['ArrayBuffer', 'binary'],
]);

export function isObject(value: unknown): value is Dictionary {
  return typeof value === 'object' && value !== null;
}

export function isNullish(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

/** An object literal of this window or another, as opposed to a list or an instance of a class. */
export function isPlainObject(value: unknown): value is Dictionary {
  if (!isObject(value)) return false;
  try {
    const prototype: unknown = Object.getPrototypeOf(value);
    return prototype ? Object.getPrototypeOf(prototype) === null : kindOf(value) === 'object';
  } catch {
    return false;
  }
}

/** The built-in type's name. Unlike `instanceof`, it also knows values from other windows. */
export function tagOf(value: unknown): string {
  try {
    return Object.prototype.toString.call(value).slice(8, -1);
  } catch {
    return 'Proxy';
  }
}

export function isDomException(value: unknown): value is DOMException {
  return value instanceof DOMException || tagOf(value) === 'DOMException';
}

/** An error, or an object that stands for one, as Angular's `HttpErrorResponse` does. */
export function isErrorLike(value: object): boolean {
  const { name, message } = value as Dictionary;
  const isNamedSo = typeof name === 'string' && /Error|Exception/.test(name);
  return kindOf(value) === 'error' || (isNamedSo && typeof message === 'string');
}

/**
 * Sorts a value as structured clone would: an instance of a user's class is an `object`. It throws
 * for one that may not be touched, such as a revoked proxy or a window of another origin.
 */
export function kindOf(value: unknown): Exclude<Kind, 'typed'> {
  if (!isObject(value)) {
    return typeof value === 'function' || typeof value === 'symbol' ? 'unsendable' : 'primitive';
  }
  if (Array.isArray(value)) return hasHoles(value) ? 'sparse' : 'array';
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return 'object';
  // Another origin's window passes for an empty object, until it is asked for a key.
  if (!prototype) Reflect.has(value, '');
  if (value instanceof Error) return 'error';
  if (ArrayBuffer.isView(value)) return 'binary';
  return KIND_BY_TAG.get(tagOf(value)) ?? kindByCloning(value);
}

function hasHoles(array: readonly unknown[]): boolean {
  // `includes` is a fast native scan that sees a hole as undefined; listing keys is slow.
  return array.includes(undefined) && Object.keys(array).length !== array.length;
}

function kindByCloning(value: object): 'native' | 'object' | 'unsendable' {
  const tag = tagOf(value);
  try {
    if (tagOf(structuredClone(value)) === tag) return 'native';
    return tag in globalThis ? 'unsendable' : 'object';
  } catch {
    return 'unsendable';
  }
}
