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
      this.start({ action, type: typeOf(action), isForeign: cause.current?.isForeign }),
    );
    const manager = dispatcher._pluginManager;
    this.start = (dispatch) => {
      const { action, type } = dispatch;
      const hasPlugins = manager.plugins.length > 0;
      const result = hasPlugins
        ? cause.during(dispatch, () => dispatchSingle(action))
        : this.handOn(dispatch, action, false, () => dispatchSingle(action));
      // NGXS calls `ngxsOnInit` when one of these has ended. Any other's subscriber is on its own.
      if (isLifecycleAction(type)) return this.emittingAs(dispatch, result);
      return hasPlugins ? this.emittingAs(undefined, result) : result;
    };

    // NGXS reads the list at the start of each dispatch, and lazy features add to the manager's.
    const last = (): Plugin => this.lastPlugin(cause.current as Dispatch);
    dispatcher._pluginManager = {
      get plugins() {
        const { plugins } = manager;
        return plugins.length > 0 ? plugins.concat(last()) : plugins;
      },
    };
  }

  /** Wraps each dispatch, plugins and all. NGXS subscribes to the result more than once. */
  around(hook: DispatchHook): void {
    const { start } = this;
    this.start = (dispatch) => hook(dispatch, () => start(dispatch));
  }

  /** Marks what `work` dispatches as another window's. */
  asForeign<T>(work: () => T): T {
    return this.cause.during({ action: {}, type: '', isForeign: true }, work);
  }

  /** The dispatch that brought an action to its handlers. */
  of(action: object): Dispatch {
    return this.handedOn.get(action) ?? { action, type: typeOf(action) };
  }

  private lastPlugin(dispatch: Dispatch): Plugin {
    const before = this.state.current;
    return (state, action, next) => {
      // Written here rather than by NGXS, as a plugin may have handed on the action much later.
      if (state !== before) this.cause.during(dispatch, () => this.state.takeFromPlugins(state));
      const result = this.handOn(dispatch, action, this.state.current !== before, () =>
        next(before, action),
      );
      // What a plugin does with the result belongs to the dispatch too.
      return this.emittingAs(dispatch, result);
    };
  }

  private handOn(
    dispatch: Dispatch,
    action: object,
    hasWritten: boolean,
    toHandlers: () => Observable<unknown>,
  ): Observable<unknown> {
    this.handedOn.set(action, dispatch);
    try {
      this.rules().afterPlugins?.(dispatch, action, hasWritten);
    } catch (error) {
      return throwError(() => error);
    }
    return this.cause.during(undefined, toHandlers);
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
