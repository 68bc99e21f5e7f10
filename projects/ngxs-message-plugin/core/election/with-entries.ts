import { forked, type GenerationTracker } from '../generations/tracker';
import { Ledger } from '../host/ledger';
import { WriteMerger } from '../host/write-merger';
import type { State } from '../protocol/endpoint';
import type { WireAction } from '../protocol/messages';
import type { ValueTypes } from '../values/value-type';
import type { KnownState } from './other-tabs';

export interface EntriesContext {
  readonly generations: GenerationTracker;
  readonly defaults: State;
  readonly types: ValueTypes;
}

/** What a host is going to make of a state, once it gets to these entries. */
export function withEntries(
  known: KnownState,
  entries: readonly WireAction[],
  context: EntriesContext,
): KnownState {
  let { state } = known;
  const generations = forked(context.generations, known.history.generations);
  const ledger = new Ledger();
  ledger.inherit(known.history.progress);
  const merger = new WriteMerger({
    generations,
    ledger,
    types: context.types,
    state: () => state,
    defaults: () => context.defaults,
    viewFor: (_, whole) => whole,
    knownSlices: () => Object.keys(context.defaults),
    allows: () => true,
    announce: () => undefined,
    commit: (merged) => {
      state = merged.state;
    },
  });
  for (const entry of entries) {
    try {
      merger.merge(entry, { id: 'left' });
    } catch {
      // The host will refuse that entry too, and report it.
    }
  }

  const slices = new Set([...known.history.slices, ...Object.keys(state)]);
  const dropped = new Set([...slices].filter((slice) => !Object.hasOwn(state, slice)));
  const { progress } = ledger;
  return { state, history: { slices, dropped, progress, generations: generations.current } };
}
