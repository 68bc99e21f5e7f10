import { type Store, UpdateState } from '@ngxs/store';
import type { State } from '../../core';
import { isLifecycleAction } from './action-types';
import type { Cause } from './cause';
import { type Extra, type Internals, override } from './internals';
import type { StoreRules, Write } from './store-rules';

const NOTHING: State = {};

/** The state, with every write to it put to the rules: no plugin sees lazy defaults or a reset. */
export class StateWrites {
  /** The declared defaults of each top-level state that is loaded. */
  defaults: State = {};

  private readonly reset: (state: State, ...extra: Extra) => void;
  private decided?: State;
  private ofRoot?: State;
  private readonly writeListeners: ((write: Write) => void)[] = [];
  private readonly resetListeners: ((before: State, wanted: State) => void)[] = [];

  constructor(
    store: Store,
    private readonly internals: Internals,
    cause: Cause,
    rules: () => StoreRules,
  ) {
    const { stream, operations } = internals;
    this.reset = override(store, 'reset', (wanted: State, ...extra: Extra) => {
      const before = this.current;
      this.ofRoot = wanted;
      this.reset(wanted, ...extra);
      for (const listener of this.resetListeners) listener(before, wanted ?? {});
    });
    const emit = override(stream, 'next', (next, ...extra) => {
      const { current } = this;
      const isInit = !!cause.current && isLifecycleAction(cause.current.type);
      const isOfRoot = next === this.ofRoot;
      const isSynced = !!next && next === this.decided;
      const write = { next, current, cause: cause.current, isOfRoot, isInit, isSynced };
      const state = isSynced ? next : rules().write(write);
      this.decided = undefined;
      this.ofRoot = undefined;
      write.next = state;
      for (const listener of this.writeListeners) listener(write);
      // What a subscriber does is its own doing.
      if (state === next || state !== current) cause.during(undefined, () => emit(state, ...extra));
    });
    const addDefaults = override(operations, 'setStateToTheCurrentWithNew', (added, ...extra) => {
      this.defaults = { ...this.defaults, ...added.defaults };
      const action = new UpdateState(added.defaults);
      cause.during({ action, type: UpdateState.type }, () => addDefaults(added, ...extra));
    });
  }

  get current(): State {
    return this.internals.stream.getValue() ?? NOTHING;
  }

  isLoaded(slice: string): boolean {
    return Object.hasOwn(this.defaults, slice);
  }

  /** Writes what the rules have decided themselves. Throws if development mode cannot freeze it. */
  replace(state: State): void {
    this.decided = state;
    this.reset(state);
  }

  /** Hears each write as the rules have left it, before the store has it. */
  onWrite(listener: (write: Write) => void): void {
    this.writeListeners.push(listener);
  }

  /** Hears each `store.reset` of the app's, after it. */
  onReset(listener: (before: State, wanted: State) => void): void {
    this.resetListeners.push(listener);
  }

  /** Writes the state that the plugins have handed on. */
  takeFromPlugins(state: State): void {
    this.ofRoot = state;
    this.internals.stream.next(state);
  }
}
