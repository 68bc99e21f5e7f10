import { MAX_DEPTH } from '../limits';
import { type Collection, collectionOf } from './collections';
import { isObject, kindOf, tagOf } from './kind';

export interface Omission {
  readonly code: 'not-serializable' | 'limit';
  /** Such as `orders.rows[3].onClick`. */
  readonly path: string;
  /** Completes the sentence "The value at this path ...". */
  readonly reason: string;
}

export interface PruneOptions {
  /** Whether the transport uses structured clone, and so can carry platform objects. */
  readonly clones: boolean;
  readonly onOmit?: (omission: Omission) => void;
  /** Heights of the subtrees found clean. Pass the same map again to skip them. */
  readonly clean?: WeakMap<object, number>;
}

const OMITTED = Symbol();

/** An omitted array item leaves `undefined`, so that later items keep their indexes. */
const ARRAY: Collection<unknown[]> = {
  keys: (array) => [...array.keys()],
  values: (array) => array,
  create: () => [],
  put: (array, _, value) => array.push(value),
};

/** Leaves out what cannot be sent. Parts that need no change keep their reference. */
export function prune(root: unknown, options: PruneOptions): unknown {
  const { clones, onOmit, clean = new WeakMap<object, number>() } = options;
  const copies = new Map<object, object>();
  const path: unknown[] = [];

  function omit(reason: string, code: Omission['code'] = 'not-serializable'): typeof OMITTED {
    onOmit?.({ code, reason, path: formatPath(path) });
    return OMITTED;
  }

  function visit(value: unknown): unknown {
    const height = isObject(value) ? clean.get(value) : undefined;
    if (height !== undefined && path.length + height <= MAX_DEPTH) return value;

    const kind = kindOf(value);
    if (kind === 'unsendable') return omit(`is of type ${tagOf(value)}, which cannot be cloned`);
    if (kind === 'native' && !clones) {
      return omit(`is of type ${tagOf(value)}, which this transport cannot carry`);
    }
    const collection = kind === 'array' ? ARRAY : collectionOf(kind);
    if (!collection) return value;
    if (path.length >= MAX_DEPTH) return omit(`is more than ${MAX_DEPTH} levels deep`, 'limit');
    return copies.get(value as object) ?? visitContainer(value as object, collection);
  }

  function visitContainer(source: object, collection: Collection): unknown {
    let keys: unknown[], values: unknown[];
    try {
      keys = collection.keys(source);
      values = collection.values(source);
    } catch {
      return omit('has a getter that throws');
    }

    // The copy exists before its children, so that a cycle can lead back to it.
    const copy = collection.create();
    copies.set(source, copy);
    let changed = false;
    let height = 0;
    const entries = keys.map((key, index) => {
      path.push(isObject(key) ? index : key);
      const entry = [visit(key), visit(values[index])];
      path.pop();
      changed ||= !Object.is(entry[0], key) || !Object.is(entry[1], values[index]);
      height = Math.max(height, heightOf(key), heightOf(values[index]));
      return entry;
    });

    if (!changed) {
      copies.delete(source);
      clean.set(source, height + 1);
      return source;
    }
    for (const [key, value] of entries) {
      if (key !== OMITTED && value !== OMITTED) collection.put(copy, key, value);
      else if (collection === ARRAY) collection.put(copy, key, undefined);
    }
    return copy;
  }

  function heightOf(value: unknown): number {
    return (isObject(value) && clean.get(value)) || 0;
  }

  const result = visit(root);
  return result === OMITTED ? undefined : result;
}

function formatPath(path: readonly unknown[]): string {
  const steps = path.map((key) => {
    if (typeof key === 'function') return '[function]';
    if (typeof key !== 'string') return `[${String(key)}]`;
    return /^[a-z_$][\w$]*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
  });
  return steps.join('').replace(/^\./, '');
}
