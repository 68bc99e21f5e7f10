import { Observable, throwError } from 'rxjs';
import type { Peer } from '../../core';
import { isLifecycleAction, typeOf } from './action-types';
import type { Cause } from './cause';
import { type Internals, override, type Plugin } from './internals';
import type { StateWrites } from './state-writes';
import type { Dispatch, StoreRules } from './store-rules';

export type DispatchHook = (
  dispatch: Dispatch,
  proceed: () => Observable<unknown>,
) => Observable<unknown>;

/** Something that can keep dispatches from starting. */
export interface Gate {
  readonly isHolding: boolean;
  whenOpen(): Promise<void>;
}

/**
 * Follows each dispatch from before the app's first plugin to after its last. An NGXS plugin could
 * do neither: it stands wherever the app put it, and cannot tell an action from a copy.
 */
export class Dispatches {
  readonly gates: Gate[] = [];

  private readonly handedOn = new WeakMap<object, Dispatch>();
  private hook: DispatchHook = (_, proceed) => proceed();

  constructor(
    { dispatcher }: Internals,
    private readonly state: StateWrites,
    private readonly cause: Cause,
    private readonly rules: () => StoreRules,
  ) {
    const manager = dispatcher._pluginManager;
    const dispatchSingle = override(dispatcher, 'dispatchSingle', (action, ...extra) => {
      const dispatch = dispatchOf(action, cause.current);
      const toPlugins = (): Observable<unknown> => dispatchSingle(action, ...extra);
      return this.hook(dispatch, () => this.start(dispatch, manager.plugins.length > 0, toPlugins));
    });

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
    const inner = this.hook;
    this.hook = (dispatch, proceed) => hook(dispatch, () => inner(dispatch, proceed));
  }

  /** Resolves when no dispatch waits at a gate. One that a gate lets through may wait at the next. */
  async whenAllStarted(): Promise<void> {
    const holding = this.gates.find((gate) => gate.isHolding);
    if (!holding) return;
    await holding.whenOpen();
    await this.whenAllStarted();
  }

  /** Marks what `work` dispatches as another window's. */
  onBehalfOf<T>(sender: Peer, work: () => T): T {
    return this.cause.during({ action: {}, type: '', sender }, work);
  }

  /** The dispatch that brought an action to its handlers. */
  of(action: object): Dispatch {
    return this.handedOn.get(action) ?? { action, type: typeOf(action) };
  }

  private start(
    dispatch: Dispatch,
    hasPlugins: boolean,
    toPlugins: () => Observable<unknown>,
  ): Observable<unknown> {
    const result = hasPlugins
      ? this.cause.during(dispatch, toPlugins)
      : this.handOn(dispatch, dispatch.action, false, toPlugins);
    // NGXS calls `ngxsOnInit` when one of these has ended. Any other's subscriber is on its own.
    if (isLifecycleAction(dispatch.type)) return this.emittingAs(dispatch, result);
    return hasPlugins ? this.emittingAs(undefined, result) : result;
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

/** @param cause the dispatch whose plugin, handler or subscriber is running */
function dispatchOf(action: object, cause?: Dispatch): Dispatch {
  const isFromInit = !!cause && (cause.isFromInit === true || isLifecycleAction(cause.type));
  return { action, type: typeOf(action), sender: cause?.sender, isFromInit, at: Date.now() };
}
