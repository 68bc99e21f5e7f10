import { MAX_WIRE_DEPTH } from '../limits';
import { SyncError } from '../sync-error';
import { fromBase64, fromBytes } from './binary';
import { collectionOf } from './collections';
import { type Dictionary, isObject, UNREADABLE } from './kind';
import type { Payload, Tagged } from './payload';
import type { ValueTypes } from './value-type';

/**
 * The inverse of `encode`. The payload may be anyone's, so this throws on whatever is amiss.
 *
 * A sound value that cannot be rebuilt in this context becomes a symbol. That keeps its place for
 * later patches, and `prune` takes it out and names its path.
 * @param fromTable is for a host's payloads alone: tables that share a column are far larger than their text
 */
export function decode(
  { json, attachments = [] }: Payload,
  types?: ValueTypes,
  onUnreadable?: () => void,
  maxDepth = MAX_WIRE_DEPTH,
  fromTable?: (table: unknown) => unknown[],
): unknown {
  // Most messages are too short to be too deep, and hold plain JSON.
  if (json.length <= 2 * maxDepth && !/[$\\]/.test(json)) return JSON.parse(json);
  const containers: object[] = [];

  /** Works in place: nobody else has seen what JSON.parse made. */
  function visit(node: unknown, depth: number): unknown {
    if (!isObject(node)) return node;
    if (Object.hasOwn(node, '$')) return visitTagged(node as unknown as Tagged, depth);
    enter(node, depth);
    if (Array.isArray(node)) {
      for (let index = 0; index < node.length; index++) node[index] = visit(node[index], depth + 1);
    } else {
      // Several times faster than `Object.keys`, but it lists inherited keys too.
      for (const key in node) {
        const value = node[key];
        if (isObject(value) && Object.hasOwn(node, key)) node[key] = visit(value, depth + 1);
      }
    }
    return node;
  }

  function visitTagged({ $, v, dom, type, boxed }: Tagged, depth: number): unknown {
    switch ($) {
      case 'undefined':
        return undefined;
      case 'number':
        return Number(v);
      case 'bigint':
        return BigInt(v as string);
      case 'date':
        return new Date(Number(v));
      case 'regexp':
        try {
          return new RegExp(...(v as [string, string]));
        } catch {
          return unreadable();
        }
      case 'binary': {
        const [typeName, data] = v as [string, unknown];
        const bytes = typeof data === 'string' ? fromBase64(data) : itemOf(attachments, data);
        return fromBytes(typeName, bytes as Uint8Array) ?? unreadable();
      }
      case 'native':
        return itemOf(attachments, v) ?? unreadable();
      case 'ref':
        return itemOf(containers, v);
      case 'table':
        if (fromTable) return fromTable(visit(v, depth));
    }

    const collection = collectionOf($);
    if (!collection || !Array.isArray(v)) throw new TypeError('unknown kind of value');
    const [, name, , message] = v as string[];
    const result = collection.create(dom ? new DOMException(message, name) : undefined);
    enter(result, depth);
    for (let index = 0; index < v.length; index += 2) {
      collection.put(result, visit(v[index], depth + 1), visit(v[index + 1], depth + 1));
    }
    return type === undefined
      ? result
      : revive(type, boxed ? (result as Dictionary)['value'] : result);
  }

  function revive(name: string, data: unknown): unknown {
    const type = types?.find((one) => one.name === name);
    if (!type) return unreadable(`is of the value type "${name}", which is unknown`);
    try {
      return type.decode(data);
    } catch {
      return unreadable(`is refused by the value type "${name}"`);
    }
  }

  function unreadable(why = 'cannot be read'): symbol {
    onUnreadable?.();
    return Symbol(`${why}${UNREADABLE}`);
  }

  function enter(container: object, depth: number): void {
    if (depth >= maxDepth) {
      throw new SyncError('limit', `A value is nested more than ${maxDepth} levels deep.`);
    }
    containers.push(container);
  }

  return visit(JSON.parse(json), 0);
}

function itemOf(list: readonly unknown[], index: unknown): unknown {
  if (typeof index !== 'number' || !(index in list)) throw new RangeError('dangling reference');
  return list[index];
}
