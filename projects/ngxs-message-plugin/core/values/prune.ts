import { MAX_DEPTH } from '../limits';
import { type Binary, bytesOf } from './binary';
import { type Collection, containerOf } from './collections';
import { encode } from './encode';
import { isErrorLike, isObject, type Kind, kindOf, tagOf, UNREADABLE } from './kind';
import { formatPath } from './path';
import { valueTypeOf, type ValueTypes } from './value-type';

export interface Omission {
  readonly code: 'not-serializable' | 'limit';
  /** Such as `orders.rows[3].onClick`. */
  readonly path: string;
  /** Completes the sentence "The value at this path ...". */
  readonly reason: string;
  /** It is a part of an error, which is of use without it. */
  readonly isInError: boolean;
}

export interface PruneOptions {
  /** Whether the transport uses structured clone, and so can carry platform objects. */
  readonly clones: boolean;
  readonly types?: ValueTypes;
  readonly onOmit?: (omission: Omission) => void;
  /** Heights of the subtrees found clean. Pass the same map again to skip them. */
  readonly clean?: WeakMap<object, number>;
}

const OMITTED = Symbol();

/** Leaves out what cannot be sent. Parts that need no change keep their reference. */
export function prune(root: unknown, options: PruneOptions): unknown {
  const { clones, types, onOmit, clean = new WeakMap<object, number>() } = options;
  const copies = new Map<object, object>();
  const path: unknown[] = [];
  let errorsAbove = 0;

  function omit(reason: string, code: Omission['code'] = 'not-serializable'): typeof OMITTED {
    onOmit?.({ code, reason, path: formatPath(path), isInError: errorsAbove > 0 });
    return OMITTED;
  }

  function visit(value: unknown): unknown {
    const height = isObject(value) ? clean.get(value) : undefined;
    if (height !== undefined && path.length + height <= MAX_DEPTH) return value;

    const kind = probe(value, clones, types);
    if (!kind) return omit('throws when it is read or encoded');
    if (typeof value === 'symbol' && value.description?.endsWith(UNREADABLE)) {
      return omit(value.description);
    }
    if (kind === 'unsendable') return omit(`is of type ${tagOf(value)}, which cannot be cloned`);
    if (kind === 'native' && !clones) {
      return omit(`is of type ${tagOf(value)}, which this transport cannot carry`);
    }
    const collection = containerOf(kind);
    if (!collection) return value;
    if (path.length >= MAX_DEPTH) return omit(`is more than ${MAX_DEPTH} levels deep`, 'limit');
    return copies.get(value as object) ?? visitContainer(value as object, collection);
  }

  function visitContainer(source: object, collection: Collection): unknown {
    let keys: unknown[], values: unknown[], errors: number;
    try {
      keys = collection.keys(source);
      values = collection.values(source);
      errors = path.length > 0 && isErrorLike(source) ? 1 : 0;
    } catch {
      return omit('has a getter that throws');
    }

    // The copy exists before its children, so that a cycle can lead back to it.
    const copy = collection.create(source);
    copies.set(source, copy);
    let changed = false;
    let height = 0;
    errorsAbove += errors;
    const entries = keys.map((key, index) => {
      path.push(isObject(key) ? index : key);
      const entry = [visit(key), visit(values[index])];
      path.pop();
      changed ||= !Object.is(entry[0], key) || !Object.is(entry[1], values[index]);
      height = Math.max(height, heightOf(key), heightOf(values[index]));
      return entry;
    });
    errorsAbove -= errors;

    if (!changed) {
      copies.delete(source);
      clean.set(source, height + 1);
      return source;
    }
    for (const [key, value] of entries) {
      if (key !== OMITTED && value !== OMITTED) collection.put(copy, key, value);
      // An item leaves `undefined`, so that later ones keep their indexes.
      else if (collection === containerOf('array')) collection.put(copy, key, undefined);
    }
    return copy;
  }

  function heightOf(value: unknown): number {
    return (isObject(value) && clean.get(value)) || 0;
  }

  const result = visit(root);
  return result === OMITTED ? undefined : result;
}

/** The kind of a value, unless reading it throws, as it does for a buffer that was transferred. */
function probe(value: unknown, clones: boolean, types: ValueTypes): Kind | undefined {
  try {
    if (valueTypeOf(value, types)) return encode(value, clones, types, MAX_DEPTH) && 'typed';
    const kind = kindOf(value);
    if (kind === 'binary') bytesOf(value as Binary);
    if (kind === 'date') (value as Date).getTime();
    if (kind === 'regexp') new RegExp(value as RegExp);
    return kind;
  } catch {
    return undefined;
  }
}
