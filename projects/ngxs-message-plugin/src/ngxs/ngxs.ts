import { ErrorHandler, inject, Injector } from '@angular/core';
import { Store } from '@ngxs/store';
import { Cause } from './cause';
import { Dispatches } from './dispatches';
import { Handlers } from './handlers';
import { internalsOf } from './internals';
import { indexPendingDispatches } from './pending-dispatches';
import { RunningHandlers } from './running-handlers';
import { StateWrites } from './state-writes';
import type { StoreRules } from './store-rules';

/** All that a role may know of NGXS beyond its public API. It must exist before any state does. */
export class Ngxs {
  readonly state: StateWrites;
  readonly dispatches: Dispatches;
  readonly handlers: Handlers;
  readonly running: RunningHandlers;

  private rules!: StoreRules;
  private readonly store = inject(Store);
  private readonly injector = inject(Injector);

  constructor() {
    const { store } = this;
    const internals = internalsOf(store);
    const cause = new Cause();
    const rules = (): StoreRules => this.rules;
    this.running = new RunningHandlers(cause);
    this.state = new StateWrites(store, internals, cause, rules);
    this.dispatches = new Dispatches(internals, this.state, cause, rules);
    this.handlers = new Handlers(internals, this.dispatches, this.running, cause, rules);
    indexPendingDispatches(internals);
  }

  /** Has the store follow a role's rules from now on. The first call comes before any state exists. */
  follow(rules: StoreRules): void {
    this.rules = rules;
  }

  /** Dispatches an action that is only for plugins to see, and so is no fault when unhandled. */
  announce(action: { readonly type: string }): void {
    this.handlers.optional.add(action.type);
    this.store.dispatch(action);
  }

  /** Takes the error of an action that nobody waits for. */
  unhandled(error: unknown): void {
    // Looked up late, as NGXS does: the app's handler may read states, which come after this class.
    this.injector.get(ErrorHandler).handleError(error);
  }
}
