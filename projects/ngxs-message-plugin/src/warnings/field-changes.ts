import { inject } from '@angular/core';
import { formatPath, isPlainObject } from '../../core';
import { LOCAL_FIELDS, Locality } from '../context';
import { Ngxs, type Write } from '../ngxs';

/** A place in a shared state, reached through plain objects, whose value a write has changed. */
export interface FieldChange {
  /** Such as `['courses', 'current']`. */
  readonly keys: readonly string[];
  readonly path: string;
  readonly before: unknown;
  readonly after: unknown;
}

const MAX_DEPTH = 8;

/** An object with more keys is a table of rows. The cost of a write must not grow with those. */
const MAX_KEYS = 100;

/** Calls the listener for each changed field, and for each object on the way to one. */
export function onFieldChange(listener: (change: FieldChange, write: Write) => void): void {
  const locality = inject(Locality);
  const localFields = inject(LOCAL_FIELDS);

  inject(Ngxs).state.onWrite((write) => {
    if (write.isInit) return;
    const before = localFields.omitFrom(write.current);
    const after = localFields.omitFrom(write.next ?? {});
    for (const slice of Object.keys(after)) {
      if (locality.isLocalSlice(slice)) continue;
      try {
        for (const change of changesAt([slice], before[slice], after[slice])) {
          listener(change, write);
        }
      } catch {
        // A getter has thrown. The encoder reports that, and a warning must not fail the write.
      }
    }
  });
}

/** What to change, so that each window keeps a field for itself. */
export function howToKeepLocal(keys: readonly string[]): string {
  return keys.length > 1
    ? `add '${keys.join('.')}' to "localFields"`
    : `do not share the state "${keys[0]}"`;
}

function* changesAt(keys: string[], before: unknown, after: unknown): Generator<FieldChange> {
  if (Object.is(before, after)) return;
  yield { keys, path: formatPath(keys), before, after };
  if (!isPlainObject(after) || keys.length >= MAX_DEPTH) return;
  const old = isPlainObject(before) ? before : {};
  const fields = new Set([...Object.keys(after), ...Object.keys(old)]);
  if (fields.size > MAX_KEYS) return;
  for (const key of fields) yield* changesAt([...keys, key], old[key], after[key]);
}
