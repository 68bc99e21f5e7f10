/*
 * A value that cannot be sent, such as a `MediaStream`, is missing from every state that the host
 * sends. This puts it back for the window that has it:
 *
 *   own     { title: 'Call', stream }
 *   fresh   { title: 'Meeting' }
 *   result  { title: 'Meeting', stream }
 *
 * It goes when its holder does, or when another window writes to the same field.
 */

import { MAX_DEPTH } from '../limits';
import { containerOf } from './collections';
import { kindOf } from './kind';
import { reuse, sourcesOf } from './reuse';
import { areOtherRecords } from './row-key';
import type { ValueTypes } from './value-type';

/** @param sendable `own` as `prune` leaves it, so the two differ only on the way to such a value */
export function keepUnsendable(
  fresh: unknown,
  own: unknown,
  sendable: unknown,
  types?: ValueTypes,
): unknown {
  return Object.is(own, sendable) ? fresh : reuse(own, keep(fresh, own, sendable, []), types);
}

function keep(fresh: unknown, own: unknown, sendable: unknown, ancestors: unknown[]): unknown {
  if (Object.is(own, sendable)) return fresh;
  if (sendable === undefined) return fresh === undefined ? own : fresh;
  const kind = kindOf(own);
  const container = containerOf(kind);
  const isSameHolder = kindOf(fresh) === kind && !areOtherRecords(own, fresh);
  if (!container || !isSameHolder || fresh === own) return fresh;
  if (ancestors.includes(own) || ancestors.length > MAX_DEPTH) return fresh;

  const inside = [...ancestors, own];
  if (kind === 'array') {
    const [ownRows, sendableRows] = [own as unknown[], sendable as unknown[]];
    const sources = sourcesOf(sendableRows, fresh as unknown[]);
    return (fresh as unknown[]).map((row, at) =>
      keep(row, ownRows[sources[at]], sendableRows[sources[at]], inside),
    );
  }

  const entriesOf = (whole: unknown): Map<unknown, unknown> => {
    const values = container.values(whole as object);
    return new Map(container.keys(whole as object).map((key, at) => [key, values[at]]));
  };
  const freshEntries = entriesOf(fresh);
  const ownEntries = entriesOf(own);
  const sendableEntries = entriesOf(sendable);
  const entries = [...freshEntries].map(([key, value]) => [
    key,
    keep(value, ownEntries.get(key), sendableEntries.get(key), inside),
  ]);
  // Each goes back to its old place, since an object whose keys are in another order cannot be reused.
  [...ownEntries].forEach(([key, value], index) => {
    const isUnsendable = !sendableEntries.has(key);
    if (isUnsendable && !freshEntries.has(key)) entries.splice(index, 0, [key, value]);
  });
  const result = container.create(fresh as object);
  for (const [key, value] of entries) container.put(result, key, value);
  return result;
}
