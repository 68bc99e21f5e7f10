/*
 * The form of an entry on the wire and in a note, which every release since 1.1 reads. The write to a
 * slice is a tuple there:
 *
 *   an edit     [slice, change]   or   [slice, change, [seed]]
 *   a reset     [slice, [value], [undefined]]
 *   a removal   [slice, null]
 *
 * A fourth item has what releases 1.1 and 1.2 do not know, and ignore.
 */

import type { Change } from '../merge/change';
import type { SliceReset, SliceWrite } from '../merge/slice-write';
import type { Codec } from '../values/codec';
import { type Dictionary, isObject } from '../values/kind';
import { sizeOf } from '../values/payload';
import type { ValueTypes } from '../values/value-type';
import { decodeFields, encodeAction } from './action-codec';
import type { Entry, SentEntry } from './entry';
import type { Stamp } from './generations';
import { isName, isNames, isPaths } from './guards';
import type { WireAction } from './messages';
import { withStamp, WRITE_TYPE } from './requests';

type Tuple = [
  slice: string,
  change: Change | null,
  seed?: [unknown],
  more?: { yields?: boolean; only?: SliceReset['only'] },
];

/** Throws a `SyncError` when the entry cannot be sent whole. */
export function encodeEntry({ entry, sentAfter }: SentEntry, codec: Codec): WireAction {
  const encoded = encodeAction({ type: WRITE_TYPE, fields: fieldsOfEntry(entry) }, codec);
  return Object.assign(withStamp(encoded, entry.stamp), sentAfter && { sentAfter });
}

/**
 * Encodes the entries, up to the first that does not fit. Its writer's later entries have to stay behind
 * too, as a host would take them to mean that it has had the missing one.
 */
export function encodeEntries(
  entries: readonly SentEntry[],
  codec: Codec,
  maxSize: number,
): WireAction[] {
  const encoded: WireAction[] = [];
  let size = 0;
  for (const entry of entries) {
    try {
      const action = encodeEntry(entry, codec);
      size += sizeOf(action.fields);
      if (size > maxSize) break;
      encoded.push(action);
    } catch {
      break;
    }
  }
  return encoded;
}

/** Throws if this is no entry. The merge checks the changes, and leaves out a part that cannot be read here. */
export function decodeEntry(encoded: WireAction, types: ValueTypes): SentEntry {
  const { fields } = decodeFields(encoded, { types });
  return { entry: entryOfFields(fields, encoded.stamp), sentAfter: encoded.sentAfter };
}

export function fieldsOfEntry(entry: Entry): Dictionary {
  const { by, number, slices, kept, endsUser, madeAt, action } = entry;
  const optional = Object.entries({ kept, endsUser, madeAt, event: action });
  const given = Object.fromEntries(optional.filter(([, value]) => value));
  return Object.assign({ by, n: number, slices: slices.map(toTuple) }, given);
}

function entryOfFields(fields: Dictionary, stamp?: Stamp): Entry {
  const { by, n, slices, kept, endsUser, madeAt, event } = fields;
  if (!isName(by) || !Number.isSafeInteger(n) || !Array.isArray(slices)) {
    throw new TypeError('it is no write');
  }
  if (!isNames(kept)) throw new TypeError('what it keeps is no list of names');
  return {
    by: by as string,
    number: n as number,
    stamp,
    slices: (slices as Tuple[]).map(fromTuple),
    kept: kept as string[] | undefined,
    endsUser: endsUser === true,
    madeAt: Number.isSafeInteger(madeAt) ? Math.max(madeAt as number, 0) : undefined,
    action: isObject(event) ? (event as Entry['action']) : undefined,
  };
}

function toTuple(write: SliceWrite): Tuple {
  const { slice } = write;
  if (write.kind === 'removal') return [slice, null];
  if (write.kind === 'reset') {
    const { value, only } = write;
    return only ? [slice, [value], [undefined], { only }] : [slice, [value], [undefined]];
  }
  const { change, seed, yields } = write;
  if (!seed) return [slice, change];
  return yields ? [slice, change, [seed.value], { yields }] : [slice, change, [seed.value]];
}

function fromTuple([slice, change, seed, more]: Tuple): SliceWrite {
  if (change === null) return { kind: 'removal', slice };
  if (!seed) return { kind: 'edit', slice, change };
  const isReset = Array.isArray(change) && change.length === 1 && seed[0] === undefined;
  if (!isReset) {
    return { kind: 'edit', slice, change, seed: { value: seed[0] }, yields: !!more?.yields };
  }
  if (!isPaths(more?.only)) throw new TypeError('what it resets is no list of fields');
  return { kind: 'reset', slice, value: change[0], only: more?.only };
}
