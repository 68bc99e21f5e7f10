import { type Store, UpdateState } from '@ngxs/store';
import { areEqual, type Reset, type State } from '../../core';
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
  private ofReset?: State;
  private declaredReset?: Reset;
  private readonly writeListeners: ((write: Write) => void)[] = [];
  private readonly defaultsListeners: ((added: State) => void)[] = [];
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
      this.ofReset = wanted;
      this.reset(wanted, ...extra);
      for (const listener of this.resetListeners) listener(before, wanted ?? {});
    });
    const emit = override(stream, 'next', (next, ...extra) => {
      const { current } = this;
      const isByReset = next === this.ofReset;
      const isInLifecycle = !!cause.current && isLifecycleAction(cause.current.type);
      const isInit = isInLifecycle && !(isByReset && this.isBlank(next));
      const isOfRoot = next === this.ofRoot;
      const isSynced = !!next && next === this.decided;
      const write = {
        next,
        current,
        cause: cause.current,
        isOfRoot,
        isByReset,
        isInit,
        isSynced,
        reset: this.declaredReset,
        at: cause.current?.at,
      };
      this.declaredReset = undefined;
      const state = isSynced ? next : rules().write(write);
      this.decided = undefined;
      this.ofRoot = undefined;
      this.ofReset = undefined;
      write.next = state;
      for (const listener of this.writeListeners) listener(write);
      // What a subscriber does is its own doing.
      if (state === next || state !== current) cause.during(undefined, () => emit(state, ...extra));
    });
    const addDefaults = override(operations, 'setStateToTheCurrentWithNew', (added, ...extra) => {
      this.defaults = { ...this.defaults, ...added.defaults };
      const action = new UpdateState(added.defaults);
      cause.during({ action, type: UpdateState.type }, () => addDefaults(added, ...extra));
      for (const listener of this.defaultsListeners) {
        cause.during(undefined, () => listener(added.defaults));
      }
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

  /** Writes as a state's own handler would. */
  set(state: State): void {
    this.internals.stream.next(state);
  }

  /** Declares what the write that `work` makes resets. */
  resetting(reset: Reset | undefined, work: () => void): void {
    this.declaredReset = reset;
    try {
      work();
    } finally {
      this.declaredReset = undefined;
    }
  }

  /** Hears of the defaults of states that have been loaded, before their `ngxsOnInit`. */
  onDefaults(listener: (added: State) => void): void {
    this.defaultsListeners.push(listener);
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
    this.set(state);
  }

  private isBlank(state: State | undefined): boolean {
    return Object.entries(state ?? {}).every(([slice, value]) =>
      areEqual(value, this.defaults[slice]),
    );
  }
}
