import { MAX_BATCH } from '../limits';
import type { State } from './endpoint';

/** The `dropped` field of a message: which of the slices that were ever sent this state lacks. */
export function droppedFrom(state: State, slices: Iterable<string>): string[] | undefined {
  const dropped = [...slices].filter((slice) => !Object.hasOwn(state, slice));
  return dropped.length > 0 ? dropped.slice(-MAX_BATCH) : undefined;
}
