import { Observable, throwError } from 'rxjs';
import { isLifecycleAction, typeOf } from './action-types';
import type { Cause } from './cause';
import { type Internals, override, type Plugin } from './internals';
import type { StateWrites } from './state-writes';
import type { Dispatch, StoreRules } from './store-rules';

export type DispatchHook = (
  dispatch: Dispatch,
  proceed: () => Observable<unknown>,
) => Observable<unknown>;

/**
 * Follows each dispatch from before the app's first plugin to after its last. An NGXS plugin could
 * do neither: it stands wherever the app put it, and cannot tell an action from a copy.
 */
export class Dispatches {
  private readonly handedOn = new WeakMap<object, Dispatch>();
  private start: (dispatch: Dispatch) => Observable<unknown>;

  constructor(
    { dispatcher }: Internals,
    private readonly state: StateWrites,
    private readonly cause: Cause,
    private readonly rules: () => StoreRules,
  ) {
    const dispatchSingle = override(dispatcher, 'dispatchSingle', (action) =>
      this.start({ action, type: typeOf(action), origin: cause.current?.origin ?? action }),
    );
    const manager = dispatcher._pluginManager;
    this.start = (dispatch) => {
      const result = cause.during(dispatch, () => dispatchSingle(dispatch.action));
      // NGXS calls `ngxsOnInit` when one of these has ended. Any other's subscriber is on its own.
      if (isLifecycleAction(dispatch.type)) return this.emittingAs(dispatch, result);
      return manager.plugins.length > 0 ? this.emittingAs(undefined, result) : result;
    };

    // NGXS reads the list at the start of each dispatch, and lazy features add to the manager's.
    const last = (): Plugin =>
      this.lastPlugin(cause.current as Dispatch, manager.plugins.length > 0);
    dispatcher._pluginManager = {
      get plugins() {
        return manager.plugins.concat(last());
      },
    };
  }

  /** Wraps each dispatch, plugins and all. NGXS subscribes to the result more than once. */
  around(hook: DispatchHook): void {
    const { start } = this;
    this.start = (dispatch) => hook(dispatch, () => start(dispatch));
  }

  /** The dispatch that brought an action to its handlers. */
  of(action: object): Dispatch {
    return this.handedOn.get(action) ?? { action, type: typeOf(action), origin: action };
  }

  private lastPlugin(dispatch: Dispatch, hasOthers: boolean): Plugin {
    const { cause } = this;
    const before = this.state.current;
    return (state, action, next) => {
      this.handedOn.set(action, dispatch);
      // Written here rather than by NGXS, as a plugin may have handed on the action much later.
      if (state !== before) cause.during(dispatch, () => this.state.takeFromPlugins(state));
      try {
        this.rules().afterPlugins?.(dispatch, action, this.state.current !== before);
      } catch (error) {
        return throwError(() => error);
      }
      const result = cause.during(undefined, () => next(before, action));
      // What a plugin does with the result belongs to the dispatch too.
      return hasOthers ? this.emittingAs(dispatch, result) : result;
    };
  }

  private emittingAs(
    dispatch: Dispatch | undefined,
    result: Observable<unknown>,
  ): Observable<unknown> {
    const { cause } = this;
    return new Observable((subscriber) =>
      result.subscribe({
        next: (state) => cause.during(dispatch, () => subscriber.next(state)),
        error: (error: unknown) => cause.during(dispatch, () => subscriber.error(error)),
        complete: () => cause.during(dispatch, () => subscriber.complete()),
      }),
    );
  }
}
