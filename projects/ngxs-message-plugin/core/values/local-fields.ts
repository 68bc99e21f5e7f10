/*
 * Separates a window's state from the state that it shares. With the local field `courses.current`:
 *
 *   in the window    { courses: { list, current } }
 *                        omitFrom ↓    ↑ addTo
 *   everywhere else  { courses: { list } }
 *
 * The diff, the merge, the wire and the storage only ever get the lower form, so none of them knows
 * that local fields exist. Each object's shared part is remembered, so both directions cost as much
 * as the objects that changed, and lists are never entered.
 */

import { MAX_DEPTH } from '../limits';
import { define } from './collections';
import type { FieldPaths } from './field-paths';
import { type Dictionary, isPlainObject } from './kind';
import { areOtherRecords } from './row-key';
import { mapSlices } from './slices';

type State = Readonly<Dictionary>;
type Entry = [key: string, value: unknown];

/** The two directions between a window's state and the state that it shares. */
export interface LocalFields {
  /** A slice keeps its reference from the last call if only its local fields have changed. */
  omitFrom(state: State): State;
  /** Gives `shared` the local fields of `own`, or those of the defaults where `own` has no holder. */
  addTo(shared: State, own: State): State;
}

export interface LocalFieldOptions {
  readonly paths: FieldPaths;
  readonly isShared: (slice: string) => boolean;
  /** The declared defaults of the slices. */
  readonly defaults: () => State;
}

/** One object of the state, in each version that `addTo` draws on. */
interface Versions {
  readonly shared: unknown;
  readonly own: unknown;
  readonly defaults: unknown;
}

export class LocalFieldsByPath implements LocalFields {
  /** One object may stand at two places, and have other local fields at each. */
  private readonly sharedParts = new Map<FieldPaths, WeakMap<object, Dictionary>>();
  private readonly lastShared = new Map<string, unknown>();

  constructor(private readonly options: LocalFieldOptions) {}

  omitFrom(state: State): State {
    return mapSlices(state, (value, slice) => {
      const paths = this.pathsIn(slice);
      if (!paths) return value;
      const shared = this.sharedPartOf(value, paths, this.lastShared.get(slice));
      this.lastShared.set(slice, shared);
      return shared;
    });
  }

  addTo(shared: State, own: State): State {
    const defaults = this.options.defaults();
    return mapSlices(shared, (value, slice) => {
      const paths = this.pathsIn(slice);
      if (!paths) return value;
      // A window that lists fewer local fields, or a record that such a window saved, may have some.
      const sharedPart = this.sharedPartOf(value, paths);
      this.lastShared.set(slice, sharedPart);
      const versions = {
        shared: sharedPart,
        own: sameRecordAt(own, slice, sharedPart),
        defaults: at(defaults, slice),
      };
      return this.complete(versions, paths, new Set());
    });
  }

  private pathsIn(slice: string): FieldPaths | undefined {
    const paths = this.options.paths.below(slice);
    return paths && this.options.isShared(slice) ? paths : undefined;
  }

  /** @param previous is returned in place of an equal copy */
  private sharedPartOf(value: unknown, paths: FieldPaths, previous?: unknown, depth = 0): unknown {
    if (!isPlainObject(value) || depth > MAX_DEPTH) return value;
    const parts = this.sharedPartsAt(paths);
    const known = parts.get(value);
    if (known) return known;
    const fields = entriesOf(value);
    if (!fields) return value;

    // The copy exists before its fields do, so that a cycle leads back to it.
    const copy: Dictionary = {};
    parts.set(value, copy);
    parts.set(copy, copy);
    const entries: Entry[] = [];
    for (const [key, field] of fields) {
      const below = paths.below(key);
      if (below?.isMatch) continue;
      const part = below ? this.sharedPartOf(field, below, at(previous, key), depth + 1) : field;
      entries.push([key, part]);
    }
    const shared = firstWith(entries, previous, value) ?? fill(copy, entries);
    parts.set(value, shared);
    return shared;
  }

  /** @param ancestors the shared objects on the way here, which a cycle would meet again */
  private complete(versions: Versions, paths: FieldPaths, ancestors: Set<unknown>): unknown {
    const { shared, own, defaults } = versions;
    if (!isPlainObject(shared) || ancestors.has(shared) || ancestors.size > MAX_DEPTH) {
      return shared;
    }
    if (this.sharedPartOf(own, paths) === shared) return own;
    const fields = entriesOf(shared);
    if (!fields) return shared;

    ancestors.add(shared);
    const entries = fields.map(([key, field]): Entry => {
      const below = paths.below(key);
      if (!below) return [key, field];
      const inner = {
        shared: field,
        own: sameRecordAt(own, key, field),
        defaults: at(defaults, key),
      };
      return [key, this.complete(inner, below, ancestors)];
    });
    ancestors.delete(shared);

    const holder = isPlainObject(own) ? own : defaults;
    entriesOf(holder)?.forEach((entry, index) => {
      if (paths.below(entry[0])?.isMatch) entries.splice(index, 0, entry);
    });
    const whole = firstWith(entries, own, shared) ?? fill({}, entries);
    this.sharedPartsAt(paths).set(whole, shared);
    return whole;
  }

  private sharedPartsAt(paths: FieldPaths): WeakMap<object, Dictionary> {
    const parts = this.sharedParts.get(paths) ?? new WeakMap<object, Dictionary>();
    this.sharedParts.set(paths, parts);
    return parts;
  }
}

function at(holder: unknown, key: string): unknown {
  return isPlainObject(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined;
}

/** The local fields of one record are not those of the record that takes its place. */
function sameRecordAt(own: unknown, key: string, shared: unknown): unknown {
  return areOtherRecords(at(own, key), shared, key) ? undefined : at(own, key);
}

/** An object with a getter that throws has none. The encoder leaves it out, and reports that. */
function entriesOf(value: unknown): Entry[] | undefined {
  try {
    return isPlainObject(value) ? Object.entries(value) : undefined;
  } catch {
    return undefined;
  }
}

/** The first candidate that has exactly these entries, in this order. */
function firstWith(entries: readonly Entry[], ...candidates: unknown[]): Dictionary | undefined {
  return candidates.filter(isPlainObject).find((candidate) => {
    const others = entriesOf(candidate);
    return (
      others?.length === entries.length &&
      others.every(
        ([key, value], row) => key === entries[row][0] && Object.is(value, entries[row][1]),
      )
    );
  });
}

function fill(target: Dictionary, entries: readonly Entry[]): Dictionary {
  for (const [key, value] of entries) define(target, key, value);
  return target;
}
