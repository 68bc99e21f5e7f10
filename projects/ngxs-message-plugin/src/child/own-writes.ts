import type { State, SyncError } from '../../core';
import type { Write } from '../ngxs';

/** What a child needs of a feature that lets it change shared slices itself. */
export interface OwnWrites {
  /** Whether an action runs here in whole. */
  runs(type: string): boolean;
  /** Whether a write stands as it is. */
  take(write: Write): boolean;
  /** Takes in the host's state, and returns the slices that another window has reset. */
  received(state: State): readonly string[];
  /** The shared slices to show, in place of the host's with defaults for those that it lacks. */
  shown(fromHost: State, own: State): State;
  /** Sends the writes so far ahead of an action, or says why that has to fail. */
  send(): SyncError | undefined;
  /** Why the host last turned a write down. Each refusal is another object. */
  readonly lastRefusal?: SyncError;
  /** The state is this tab's own from now on. */
  release(): void;
}
