import type { FoundRow, Place } from './row-search';
import { containerFrom } from './rows';

/** In place of a row that `rewrite` is to take out. */
export const REMOVED = Symbol();

/** In place of a container in which `rewrite` is to change something. */
const INNER_CHANGE = Symbol();

/**
 * Gives found rows new values, and copies each container above them once. The rows must come from one
 * search for one sort, and none may be inside another.
 */
export function rewrite(root: unknown, rows: readonly [FoundRow, value: unknown][]): unknown {
  const changed = new Map<Place, Map<number, unknown>>();
  let top: Place | undefined;

  function changesOf(place: Place): Map<number, unknown> {
    let changes = changed.get(place);
    if (!changes) {
      changes = new Map();
      changed.set(place, changes);
      if (place.parent) changesOf(place.parent).set(place.index, INNER_CHANGE);
      else top = place;
    }
    return changes;
  }

  function rebuild(place: Place): object {
    const values = place.contents.rows.values.slice();
    for (const [index, value] of changesOf(place)) {
      values[index] = value === INNER_CHANGE ? rebuild(place.children[index]) : value;
    }
    const staying = [...values.keys()].filter((index) => values[index] !== REMOVED);
    return containerFrom({ ...place.contents.rows, values }, staying);
  }

  for (const [{ place, index }, value] of rows) changesOf(place).set(index, value);
  return top ? rebuild(top) : root;
}
