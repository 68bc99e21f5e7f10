import { advice } from '../advice';
import { MAX_MESSAGE_SIZE, MAX_WIRE_DEPTH } from '../limits';
import { SyncError } from '../sync-error';
import { type Binary, bytesOf, toBase64 } from './binary';
import { collectionOf } from './collections';
import {
  type CollectionKind,
  type Dictionary,
  isDomException,
  isObject,
  kindOf,
  tagOf,
} from './kind';
import { type Payload, sizeOf, type Tagged } from './payload';
import type { ToTable } from './table';
import { type ValueType, valueTypeOf, type ValueTypes } from './value-type';

/**
 * Throws when any part of `root` cannot be sent; `prune` finds out where.
 * @param clones whether the transport uses structured clone, and so can carry attachments
 * @param toTable gives a shorter form of a list, where every reader knows it
 */
export function encode(
  root: unknown,
  clones: boolean,
  types?: ValueTypes,
  maxDepth = MAX_WIRE_DEPTH,
  toTable?: ToTable,
): Payload {
  const containers = new Map<unknown, number>();
  const attachments: unknown[] = [];
  const attach = (value: unknown): number => attachments.push(value) - 1;

  /** Returns plain JSON as it is, so the common case copies nothing. */
  function visit(value: unknown, depth: number): unknown {
    const type = valueTypeOf(value, types);
    if (type) return visitTyped(type, value, depth);
    const kind = kindOf(value);
    switch (kind) {
      case 'primitive':
        return encodePrimitive(value);
      case 'date':
        return tagged(kind, String((value as Date).getTime()));
      case 'regexp':
        return tagged(kind, [(value as RegExp).source, (value as RegExp).flags]);
      case 'binary': {
        const bytes = bytesOf(value as Binary);
        return tagged(kind, [tagOf(value), clones ? attach(bytes.slice()) : toBase64(bytes)]);
      }
      case 'native':
      case 'unsendable':
        if (kind === 'native' && clones) return tagged(kind, attach(value));
        throw new TypeError(`${tagOf(value)} cannot be sent`);
    }

    const earlier = containers.get(value);
    if (earlier !== undefined) return tagged('ref', earlier);
    if (depth >= maxDepth) throw new RangeError('nested too deeply');
    const table = kind === 'array' && depth + 1 < maxDepth && toTable?.(value as unknown[], clones);
    if (table) return tagged('table', visit(table, depth));
    containers.set(value, containers.size);

    if (kind === 'array') return visitArray(value as unknown[], depth + 1);
    return kind === 'object' && !Object.hasOwn(value as object, '$')
      ? visitObject(value as Dictionary, depth + 1)
      : visitCollection(kind, value as object, depth + 1);
  }

  /** As an object, which a window that knows nothing of value types can read. */
  function visitTyped(type: ValueType, value: unknown, depth: number): Tagged {
    if (depth >= maxDepth) throw new RangeError('nested too deeply');
    const data: unknown = type.encode(value);
    const boxed = !isObject(data) || Object.getPrototypeOf(data) !== Object.prototype;
    containers.set({}, containers.size);
    const { $, v } = visitCollection('object', boxed ? { value: data } : data, depth + 1);
    return { $, v, type: type.name, ...(boxed && { boxed }) };
  }

  function visitArray(array: unknown[], depth: number): unknown[] {
    let result = 'toJSON' in array ? [...array] : array;
    for (let index = 0; index < array.length; index++) {
      const value = array[index];
      if (typeof value === 'string' || isJsonNumber(value)) continue;
      const item = visit(value, depth);
      if (item === value) continue;
      if (result === array) result = [...array];
      result[index] = item;
    }
    return result;
  }

  function visitObject(object: Dictionary, depth: number): Dictionary {
    // An instance is copied, or JSON.stringify would call the `toJSON` of its class.
    let result = 'toJSON' in object ? { ...object } : object;
    // Several times faster than `Object.keys`, but it lists inherited keys too.
    for (const key in object) {
      const value = object[key];
      if (typeof value === 'string' || isJsonNumber(value) || !Object.hasOwn(object, key)) continue;
      const encoded = visit(value, depth);
      if (encoded === value) continue;
      if (result === object) result = { ...object };
      result[key] = encoded;
    }
    return result;
  }

  function visitCollection(kind: CollectionKind, value: object, depth: number): Tagged {
    const collection = collectionOf(kind);
    const values = collection.values(value);
    const entries: unknown[] = [];
    collection.keys(value).forEach((key, index) => {
      entries.push(visit(key, depth), kind === 'set' ? 0 : visit(values[index], depth));
    });
    return kind === 'error' && isDomException(value)
      ? { $: kind, v: entries, dom: true }
      : tagged(kind, entries);
  }

  const json = JSON.stringify(visit(root, 0));
  const payload = attachments.length > 0 ? { json, attachments } : { json };
  if (sizeOf(payload) > MAX_MESSAGE_SIZE) {
    throw new SyncError(
      'limit',
      `A message of ${sizeOf(payload)} bytes is over the limit of ${MAX_MESSAGE_SIZE}.${advice('send-less')}`,
    );
  }
  return payload;
}

function isJsonNumber(value: unknown): boolean {
  return Number.isFinite(value) && !Object.is(value, -0);
}

function encodePrimitive(value: unknown): unknown {
  switch (typeof value) {
    case 'undefined':
      return tagged('undefined');
    case 'bigint':
      return tagged('bigint', String(value));
    case 'number':
      return isJsonNumber(value) ? value : tagged('number', value === 0 ? '-0' : String(value));
    default:
      return value;
  }
}

function tagged($: string, v?: unknown): Tagged {
  return { $, v };
}
