import { MAX_WIRE_DEPTH } from '../limits';
import { SyncError } from '../sync-error';
import { fromBase64, fromBytes } from './binary';
import { collectionOf } from './collections';
import { isObject } from './kind';
import type { Payload, Tagged } from './payload';

/** The inverse of `encode`. The payload may be anyone's, so this throws on whatever is amiss. */
export function decode({ json, attachments = [] }: Payload, maxDepth = MAX_WIRE_DEPTH): unknown {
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

  function visitTagged({ $, v }: Tagged, depth: number): unknown {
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
        return new RegExp(...(v as [string, string]));
      case 'binary': {
        const [typeName, data] = v as [string, unknown];
        const bytes = typeof data === 'string' ? fromBase64(data) : itemOf(attachments, data);
        return fromBytes(typeName, bytes as Uint8Array);
      }
      case 'native':
        return itemOf(attachments, v);
      case 'ref':
        return itemOf(containers, v);
    }

    const collection = collectionOf($);
    if (!collection || !Array.isArray(v)) throw new TypeError('unknown kind of value');
    const result = collection.create();
    enter(result, depth);
    for (let index = 0; index < v.length; index += 2) {
      collection.put(result, visit(v[index], depth + 1), visit(v[index + 1], depth + 1));
    }
    return result;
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
