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
import { type Dictionary, isObject } from '../values/kind';
import type { Entry } from './entry';
import type { Stamp } from './generations';
import { isName, isNames, isPaths } from './guards';

type Tuple = [
  slice: string,
  change: Change | null,
  seed?: [unknown],
  more?: { yields?: boolean; only?: SliceReset['only'] },
];

export function fieldsOfEntry(entry: Entry): Dictionary {
  const { by, number, slices, kept, endsUser, madeAt, action } = entry;
  const optional = Object.entries({ kept, endsUser, madeAt, event: action });
  const given = Object.fromEntries(optional.filter(([, value]) => value));
  return Object.assign({ by, n: number, slices: slices.map(toTuple) }, given);
}

/** The fields may be anyone's. This throws if they are no entry, but does not check the changes. */
export function entryOfFields(fields: Dictionary, stamp?: Stamp): Entry {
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
