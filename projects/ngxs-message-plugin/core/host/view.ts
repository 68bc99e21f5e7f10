import type { State } from '../protocol/endpoint';
import type { Peer } from '../protocol/transport';
import { SyncError } from '../sync-error';
import { kindOf } from '../values/kind';

/** Decides what leaves the host. */
export type StateFilter = RegExp | ((state: State, peer: Peer) => unknown);

export interface ViewRules {
  readonly filter?: StateFilter;
  /** `defaults` has each slice that the store is meant to have. */
  readonly store?: { defaults?(): State };
  /** A local slice never leaves, whatever the filter says. */
  readonly isLocal?: (key: string) => boolean;
}

/** What a peer may see of the state. Throws a `SyncError` when that is nothing at all. */
export function viewOf(state: State, viewer: Peer, rules: ViewRules): State {
  const { filter, isLocal, store } = rules;
  // A filter is written for a state that has its slices, which one that a logout has wiped does not.
  const wiped = typeof filter === 'function' ? wipedSlices(state, rules) : [];
  const whole = wiped.length > 0 ? { ...store?.defaults?.(), ...state } : state;
  const slices = Object.entries(typeof filter === 'function' ? run(filter, whole, viewer) : state);
  // `search` ignores `lastIndex`, which makes `test` alternate on a /g pattern.
  const matches = (key: string): boolean => typeof filter !== 'object' || key.search(filter) >= 0;
  return Object.fromEntries(
    slices.filter(([key]) => matches(key) && !isLocal?.(key) && !wiped.includes(key)),
  );
}

export function wipedSlices(state: State, { store }: ViewRules): string[] {
  return Object.keys(store?.defaults?.() ?? {}).filter((slice) => !Object.hasOwn(state, slice));
}

function run(filter: Exclude<StateFilter, RegExp>, state: State, viewer: Peer): State {
  let view: unknown;
  try {
    view = filter(state, viewer);
  } catch (cause) {
    // Children read this message, so the thrown one, which may quote the state, stays out of it.
    throw new SyncError('forbidden', 'The host sends no state: its "filter" threw.', { cause });
  }
  if (kindOf(view) === 'object') return view as State;
  throw new SyncError('config', 'The host sends no state: its "filter" must return an object.');
}
