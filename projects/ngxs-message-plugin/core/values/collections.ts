import { type CollectionKind, type Dictionary, isDomException, type Kind } from './kind';

/** One way to take apart and rebuild every keyed kind, shared by the diff and the codec. */
export interface Collection<T extends object = object> {
  keys(collection: T): unknown[];
  /** In the order of `keys`. A set has none. */
  values(collection: T): unknown[];
  /** @param original what this is to be a copy of, where that is at hand */
  create(original?: object): T;
  put(collection: T, key: unknown, value: unknown): void;
}

const ERROR_FIELDS = ['name', 'message', 'cause'];
const ERROR_TYPES = [
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
];

/** Unlike assignment, this runs no setter, so a key such as `__proto__` stays a plain key. */
export function define(target: object, key: unknown, value: unknown, enumerable = true): void {
  const property = { value, enumerable, writable: true, configurable: true };
  Object.defineProperty(target, key as string, property);
}

function sparseKeys(array: object): string[] {
  return [...Object.keys(array), 'length'];
}

/** Never the stack: it shows the sender's code to whoever receives the error. */
function errorKeys(error: object): string[] {
  const listed = Object.keys(error);
  const own = Object.getOwnPropertyNames(error).filter(
    (key) =>
      key === 'errors' || (listed.includes(key) && key !== 'stack' && !ERROR_FIELDS.includes(key)),
  );
  return [...ERROR_FIELDS.filter((key) => key in error), ...own];
}

function read(source: object, keys: readonly string[]): unknown[] {
  return keys.map((key) => (source as Dictionary)[key]);
}

const object: Collection = {
  keys: Object.keys,
  values: Object.values,
  create: () => ({}),
  put: define,
};

const map: Collection<Map<unknown, unknown>> = {
  keys: (source) => [...source.keys()],
  values: (source) => [...source.values()],
  create: () => new Map(),
  put: (target, key, value) => target.set(key, value),
};

const set: Collection<Set<unknown>> = {
  keys: (source) => [...source],
  values: () => [],
  create: () => new Set(),
  put: (target, member) => target.add(member),
};

const sparse: Collection<unknown[]> = {
  keys: sparseKeys,
  values: (source) => read(source, sparseKeys(source)),
  create: () => [],
  put(target, key, value) {
    if (key === 'length') target.length = value as number;
    else define(target, key, value);
  },
};

const error: Collection<Error> = {
  keys: errorKeys,
  values: (source) => read(source, errorKeys(source)),
  create(original) {
    const blank = isDomException(original)
      ? new DOMException(original.message, original.name)
      : new Error();
    return Object.defineProperty(blank, 'stack', { value: undefined, writable: true });
  },
  put(target, key, value) {
    const builtIn = key === 'name' && ERROR_TYPES.find((type) => type.name === value);
    if (builtIn && !isDomException(target)) {
      Object.setPrototypeOf(target, builtIn.prototype);
    }
    const isHidden =
      ERROR_FIELDS.includes(key as string) ||
      (key === 'errors' && target instanceof AggregateError);
    define(target, key, value, !isHidden);
  },
};

const array: Collection<unknown[]> = {
  keys: (source) => [...source.keys()],
  values: (source) => [...source],
  create: () => [],
  put: (target, _, value) => target.push(value),
};

const COLLECTIONS = new Map<unknown, Collection>(
  Object.entries({ object, map, set, sparse, error } satisfies Record<CollectionKind, Collection>),
);

/** Like `collectionOf`, for code that has no shorter way with arrays. */
export function containerOf(kind?: Kind): Collection | undefined {
  return kind === 'array' ? array : COLLECTIONS.get(kind);
}

export function collectionOf(kind: CollectionKind): Collection;
export function collectionOf(kind: unknown): Collection | undefined;
export function collectionOf(kind: unknown): Collection | undefined {
  return COLLECTIONS.get(kind);
}
