import { isObject, type Message } from '../core';
import type { FromRelay, ToRelay } from './relay-protocol';

/*
 * A body is the message's JSON, and then each of its payloads on a line of its own. Payloads are
 * JSON text already, so inside the message every quote would be escaped and parsed twice.
 */

export function toFrame(header: ToRelay, message?: Message): string {
  if (!message) return JSON.stringify(header);
  const payloads: unknown[] = [];
  const rest = JSON.stringify(message, (key, value: unknown) =>
    key === 'json' ? payloads.push(value) - 1 : value,
  );
  return [JSON.stringify(header), rest, ...payloads].join('\n');
}

/** Throws on a header that is not JSON. A body that is not comes back as text, for the core to drop. */
export function fromFrame(frame: string): [header: FromRelay, message: unknown] {
  const [header, body, ...payloads] = frame.split('\n');
  return [JSON.parse(header) as FromRelay, body && parseBody(body, payloads)];
}

function parseBody(body: string, payloads: readonly string[]): unknown {
  try {
    return withPayloads(JSON.parse(body), payloads);
  } catch {
    return body;
  }
}

/** In place, and several times faster than a reviver. */
function withPayloads(node: unknown, payloads: readonly string[]): unknown {
  if (!isObject(node)) return node;
  if (typeof node['json'] === 'number') node['json'] = payloads[node['json']];
  else for (const child of Object.values(node)) withPayloads(child, payloads);
  return node;
}
