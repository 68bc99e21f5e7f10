import { inject, Injectable, type Provider } from '@angular/core';
import { type ActionContext, ActionDirector, StateToken, type Store } from '@ngxs/store';
import {
  ɵgetStoreMetadata,
  ɵNgxsActionRegistry,
  type ɵStateClassInternal,
} from '@ngxs/store/internals';
import { type Observable, ReplaySubject } from 'rxjs';

/*
 * Every use of an NGXS internal is in this file.
 *
 * A plugin that skips `next` could forward actions without one, but would hide them from `Actions`
 * and from later plugins, and their errors from NGXS's check for unhandled ones. Nor could it run
 * the handlers of one state and not of another. Choosing the handlers gets all of that from NGXS.
 */

export type Handler = (action: object) => Observable<unknown>;

export interface OwnedHandler {
  readonly run: Handler;
  /** The path of the state that it belongs to. */
  readonly path: string;
}

export interface HandlerRouter {
  /** Called in the injection context of the feature that brings the handler, if there is one. */
  added(type: string, path: string): void;
  choose(type: string, handlers: readonly OwnedHandler[]): Handler[];
}

interface HandlerFactory {
  createActionHandler: (path: string, ...rest: unknown[]) => Handler;
}

/** NGXS's table of action handlers, with a router that decides which of them run. */
@Injectable()
export class HandlerRegistry extends ɵNgxsActionRegistry {
  private readonly paths = new WeakMap<Handler, string>();
  private router?: HandlerRouter;
  private readonly chosen = new Map<string, Set<Handler>>();

  /** Must be called in an injection context, before any state is registered. */
  routeWith(router: HandlerRouter): void {
    this.router = router;
    // Only the factory that makes a handler knows which state it is for.
    const factory = Reflect.get(inject(ActionDirector), '_actionHandlerFactory') as HandlerFactory;
    const create = factory.createActionHandler.bind(factory);
    factory.createActionHandler = (path, ...rest) => {
      const handler = create(path, ...rest);
      this.paths.set(handler, path);
      return handler;
    };
  }

  handlersOf(type: string): OwnedHandler[] {
    return Array.from(super.get(type) ?? [], (run) => ({ run, path: this.paths.get(run) ?? '' }));
  }

  override register(type: string, handler: Handler): () => void {
    this.router?.added(type, this.paths.get(handler) ?? '');
    const unregister = super.register(type, handler);
    this.chooseAgain();
    return () => {
      unregister();
      this.chooseAgain();
    };
  }

  /** The router's choices are kept until a handler comes or goes, or this is called. */
  chooseAgain(): void {
    this.chosen.clear();
  }

  override get(type: string): Set<Handler> | undefined {
    if (!this.router) return super.get(type);
    let handlers = this.chosen.get(type);
    if (!handlers) {
      handlers = new Set(this.router.choose(type, this.handlersOf(type)));
      // A peer can make up any number of types that nobody handles.
      if (super.get(type)) this.chosen.set(type, handlers);
    }
    return handlers;
  }
}

export const REGISTRY_PROVIDERS: Provider[] = [
  HandlerRegistry,
  { provide: ɵNgxsActionRegistry, useExisting: HandlerRegistry },
];

interface Dispatcher {
  readonly _actionResults?: Observable<ActionContext>;
  getActionResultStream?: (action: unknown) => Observable<ActionContext>;
}

/**
 * NGXS shows each result to every pending dispatch, which is quadratic in a child, where a whole
 * burst is pending at once. This looks the dispatch up instead. If NGXS has changed, it does nothing.
 */
export function indexPendingDispatches(store: Store): void {
  const operations = Reflect.get(store, '_internalStateOperations') as
    { _dispatcher?: Dispatcher } | undefined;
  const dispatcher = operations?._dispatcher;
  if (!dispatcher?._actionResults || !dispatcher.getActionResultStream) return;

  // One action object may be pending several times, and each dispatch has its own result.
  const pending = new Map<unknown, ReplaySubject<ActionContext>[]>();
  dispatcher.getActionResultStream = (action) => {
    const result = new ReplaySubject<ActionContext>();
    if (!pending.get(action)?.push(result)) pending.set(action, [result]);
    return result;
  };
  dispatcher._actionResults.subscribe({
    next(context) {
      const line = pending.get(context.action);
      const result = line?.shift();
      if (line?.length === 0) pending.delete(context.action);
      result?.next(context);
      result?.complete();
    },
    complete: () => [...pending.values()].flat().forEach((result) => result.complete()),
  });
}

export function nameOfState(state: unknown): string | undefined {
  if (typeof state === 'string') return state;
  if (state instanceof StateToken) return state.getName();
  if (typeof state !== 'function') return undefined;
  const metadata = ɵgetStoreMetadata(state as ɵStateClassInternal) as { name?: string } | undefined;
  return metadata?.name ?? undefined;
}
