import type { StateContext } from '@ngxs/store';
import { type Observable, of } from 'rxjs';
import { isLifecycleAction } from './action-types';
import type { Cause } from './cause';
import type { Dispatches } from './dispatches';
import { type Extra, type Internals, override } from './internals';
import type { RunningHandlers } from './running-handlers';
import type { Dispatch, Handler, OwnedHandler, StoreRules } from './store-rules';

/** May replace the functions of a context. `path` leads to the handler's state, as in `['app', 'session']`. */
type ContextListener = (context: StateContext<unknown>, path: string[], dispatch: Dispatch) => void;

/**
 * NGXS's table of action handlers, with the rules deciding which of them run.
 *
 * A plugin that skips `next` could forward actions, but would hide them from `Actions` and from later
 * plugins, and their errors from NGXS's check for unhandled ones. Nor could it run the handlers of
 * one state and not of another. Choosing the handlers gets all of that from NGXS.
 */
export class Handlers {
  /** Types that NGXS's development mode is not to call unhandled. */
  readonly optional = new Set<string>();
  /** While there is one, it hears of each handler that is about to run for an action of the app's. */
  onContext?: ContextListener;

  private readonly listeners: ((type: string, path: string) => void)[] = [];
  private readonly paths = new WeakMap<Handler, string>();
  private readonly registered: Internals['registry']['get'];

  constructor(
    { handlerFactory, registry, states }: Internals,
    dispatches: Dispatches,
    running: RunningHandlers,
    cause: Cause,
    rules: () => StoreRules,
  ) {
    // Only the factory that makes a handler knows which state it is for.
    const create = override(handlerFactory, 'createActionHandler', (path, body, ...options) => {
      const prepared = (context: StateContext<unknown>): StateContext<unknown> => {
        if (cause.current) this.onContext?.(context, path.split('.'), cause.current);
        return withCause(context, cause);
      };
      const handler = running.track(sliceOf(path), body, (own) =>
        create(path, (context, ...rest) => own(prepared(context), ...rest), ...options),
      );
      this.paths.set(handler, path);
      return handler;
    });
    const register: Internals['registry']['register'] = override(
      registry,
      'register',
      (type, handler, ...extra) => {
        for (const listener of this.listeners) listener(type, this.paths.get(handler) ?? '');
        return register(type, handler, ...extra);
      },
    );

    let invoked: object | undefined;
    const invoke: Handler = override(states, 'invokeActions', (action, ...extra) => {
      invoked = action;
      const dispatch = dispatches.of(action);
      // A handler of `UpdateState` is a handler like any other, and no part of initialisation.
      return cause.during(isLifecycleAction(dispatch.type) ? undefined : dispatch, () =>
        invoke(action, ...extra),
      );
    });
    this.registered = override(registry, 'get', (type, ...extra) => {
      const action = invoked;
      invoked = undefined;
      if (!action) return this.registered(type, ...extra);
      const chosen = rules().handlers(this.of(type, ...extra), dispatches.of(action), action);
      return chosen.length === 0 && this.optional.has(type) ? [doNothing] : chosen;
    });
  }

  of(type: string, ...extra: Extra): OwnedHandler[] {
    const handlers: OwnedHandler[] = [];
    for (const run of this.registered(type, ...extra) ?? []) {
      handlers.push({ run, slice: sliceOf(this.paths.get(run) ?? '') });
    }
    return handlers;
  }

  /** The listener is called in the injection context of the handler's feature, if there is one. */
  onAdded(listener: (type: string, path: string) => void): void {
    this.listeners.push(listener);
  }
}

/** Stands in for a handler that does not run. */
export function doNothing(): Observable<unknown> {
  return of(undefined);
}

/** What the handler of a foreign action writes or dispatches is foreign too, however much later that is. */
function withCause(context: StateContext<unknown>, cause: Cause): StateContext<unknown> {
  const { current } = cause;
  if (!current?.sender) return context;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- NGXS makes them closures, for handlers that destructure
  const { dispatch, setState, patchState } = context;
  context.dispatch = (...args) => cause.during(current, () => dispatch(...args));
  context.setState = (value) => cause.during(current, () => setState(value));
  context.patchState = (patch) => cause.during(current, () => patchState(patch));
  return context;
}

function sliceOf(path: string): string {
  const dot = path.indexOf('.');
  return dot < 0 ? path : path.slice(0, dot);
}
