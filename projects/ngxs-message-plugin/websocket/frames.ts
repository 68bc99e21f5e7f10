import { isObject, type Message } from '../core';
import { concat } from './compression';
import type { FromRelay, ToRelay } from './relay-protocol';

/*
 * A body is the message's JSON, its envelope, and then each of its payloads on a line of its own.
 * Payloads are JSON text already, so inside the message every quote would be escaped and parsed twice.
 *
 * In the envelope, each `json` field holds the index of its line. A frame adds the relay's header:
 *
 *     {"op":"send"}
 *     {"type":"snapshot",...,"state":{"json":0}}
 *     {"cart":{"items":[]}}
 */

const NEWLINE = 10;

export function toBody(message: Message): [envelope: string, payloads: string] {
  const payloads: unknown[] = [];
  const envelope = JSON.stringify(message, (key, value: unknown) => {
    if (key !== 'json') return value;
    payloads.push(value);
    return payloads.length - 1;
  });
  return [envelope, payloads.join('\n')];
}

/** A body that is not JSON comes back as it is, for the core to drop. */
export function fromBody(body: string): unknown {
  const [envelope, ...payloads] = body.split('\n');
  try {
    return withPayloads(JSON.parse(envelope), payloads);
  } catch {
    return body;
  }
}

/** Reads a message's type without parsing the body. Only addresses come before the type. */
export function typeOf(body: string): string | undefined {
  return /"type":"(\w+)"/.exec(body)?.[1];
}

export function toFrame(header: ToRelay, ...lines: string[]): string {
  return [JSON.stringify(header), ...lines.filter(Boolean)].join('\n');
}

export function toBinaryFrame(header: ToRelay, body: Uint8Array): Uint8Array<ArrayBuffer> {
  return concat(new TextEncoder().encode(`${JSON.stringify(header)}\n`), body);
}

/** Throws on a header that is not JSON. */
export function fromFrame(frame: string | ArrayBuffer): [FromRelay, string | Uint8Array] {
  if (typeof frame === 'string') {
    const [header] = frame.split('\n', 1);
    return [JSON.parse(header) as FromRelay, frame.slice(header.length + 1)];
  }
  const bytes = new Uint8Array(frame);
  const end = bytes.indexOf(NEWLINE);
  const header = new TextDecoder().decode(bytes.subarray(0, end));
  return [JSON.parse(header) as FromRelay, bytes.subarray(end + 1)];
}

/** Puts the payloads back in place, which is several times faster than a reviver. */
function withPayloads(node: unknown, payloads: readonly string[]): unknown {
  if (!isObject(node)) return node;
  if (typeof node['json'] === 'number') node['json'] = payloads[node['json']];
  else for (const child of Object.values(node)) withPayloads(child, payloads);
  return node;
}
