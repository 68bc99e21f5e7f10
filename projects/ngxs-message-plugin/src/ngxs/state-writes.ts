import { type Store, UpdateState } from '@ngxs/store';
import type { State } from '../../core';
import type { Cause } from './cause';
import { type Internals, override } from './internals';
import type { StoreRules } from './store-rules';

/** The state, with every write to it put to the rules: no plugin sees lazy defaults or a reset. */
export class StateWrites {
  /** The declared defaults of each top-level state that is loaded. */
  defaults: State = {};

  private readonly reset: (state: State) => void;
  private decided?: State;

  constructor(
    private readonly store: Store,
    { stream, operations }: Internals,
    cause: Cause,
    rules: () => StoreRules,
  ) {
    this.reset = store.reset.bind(store);
    const emit = override(stream, 'next', (next) => {
      const { current } = this;
      const state = next === this.decided ? next : rules().write(next, current, cause.current);
      this.decided = undefined;
      // What a subscriber does is its own doing.
      if (state === next || state !== current) cause.during(undefined, () => emit(state));
    });
    const addDefaults = override(operations, 'setStateToTheCurrentWithNew', (added) => {
      this.defaults = { ...this.defaults, ...added.defaults };
      const action = new UpdateState(added.defaults);
      cause.during({ action, type: UpdateState.type }, () => addDefaults(added));
    });
  }

  get current(): State {
    return (this.store.snapshot() ?? {}) as State;
  }

  isLoaded(slice: string): boolean {
    return Object.hasOwn(this.defaults, slice);
  }

  /** Writes what the rules have decided themselves. Throws if development mode cannot freeze it. */
  replace(state: State): void {
    this.reset((this.decided = state));
  }

  /** Hears each `store.reset` of the app's, after it. */
  onReset(listener: (before: State, wanted: State) => void): void {
    const reset = override(this.store, 'reset', (wanted: State | undefined) => {
      const before = this.current;
      reset(wanted);
      listener(before, wanted ?? {});
    });
  }
}
