import { assertInInjectionContext, inject, Injectable } from '@angular/core';
import { map, of, Subject, takeUntil } from 'rxjs';
import { type Peer, SyncError } from '../../core';
import { ConnectionState } from '../connection-state';
import { SETTINGS } from '../tokens';
import { matcherOf } from './action-types';
import { FormDrafts, isFormAction } from './form-drafts';
import { Forwarder } from './forwarder';
import { KnownActions } from './known-actions';
import { Locality, TOOK_OVER } from './locality';
import {
  type Handler,
  HandlerRegistry,
  type HandlerRouter,
  type OwnedHandler,
} from './ngxs-internals';

const DONE = of(undefined);

/**
 * Decides where each handler runs. Those of a local state run in the context that dispatched, and
 * those of a shared state on the host.
 */
@Injectable()
export class ActionRouter implements HandlerRouter {
  private readonly settings = inject(SETTINGS);
  private readonly registry = inject(HandlerRegistry);
  private readonly connection = inject(ConnectionState);
  private readonly locality = inject(Locality);
  private readonly knownActions = inject(KnownActions);
  private readonly forwarder = inject(Forwarder);
  private readonly forms = inject(FormDrafts);
  private readonly isMirrored = matcherOf(this.settings.mirrorActions);
  private readonly isLazy = matcherOf(this.settings.lazyStates?.flatMap(({ actions }) => actions));
  private readonly deposed = new Subject<void>();

  /** Who sent each action that this host runs for a child. */
  readonly senders = new WeakMap<object, Peer>();

  added(type: string, path: string): void {
    this.locality.notice(type, path);
    if (isInInjectionContext()) this.knownActions.learn();
  }

  choose(type: string, handlers: readonly OwnedHandler[]): Handler[] {
    // A handler keeps NGXS's development mode from calling the action unhandled.
    if (type === TOOK_OVER && handlers.length === 0) return [() => DONE];
    if (this.staysHere(type, handlers)) return handlers.map(({ run }) => run);

    const local = handlers.filter(({ path }) => this.locality.isLocalPath(path));
    if (this.connection.isHost) {
      return handlers.map((one) =>
        local.includes(one) ? this.forOwn(one.run) : this.whileHost(one.run, type),
      );
    }
    const forward: Handler = isFormAction(type)
      ? (action) => this.forms.forward(action)
      : (action) => this.forwarder.forward(action, local.length < handlers.length);
    return [...local.map(({ run }) => run), forward];
  }

  /** Whether an action has nothing to do on the host. */
  staysHere(
    type: string,
    handlers: readonly OwnedHandler[] = this.registry.handlersOf(type),
  ): boolean {
    if (this.locality.isLocalAction(type)) return true;
    if (this.connection.isHost || handlers.length === 0) return false;
    if (this.isMirrored(type) || this.isLazy(type)) return false;
    return handlers.every(({ path }) => this.locality.isLocalPath(path));
  }

  hasSharedHandler(type: string): boolean {
    return this.registry.handlersOf(type).some(({ path }) => !this.locality.isLocalPath(path));
  }

  /** Fails the shared handlers that are under way, as their writes would no longer count. */
  depose(): void {
    this.deposed.next();
  }

  private forOwn(run: Handler): Handler {
    return (action) => (this.senders.has(action) ? DONE : run(action));
  }

  private whileHost(run: Handler, type: string): Handler {
    if (this.settings.role !== 'auto') return run;
    const fail = (): never => {
      const message = `Action "${type}" may or may not have run: this tab stopped being the host.`;
      throw new SyncError('host-lost', message, { mayHaveRun: true });
    };
    return (action) => run(action).pipe(takeUntil(this.deposed.pipe(map(fail))));
  }
}

function isInInjectionContext(): boolean {
  try {
    assertInInjectionContext(isInInjectionContext);
    return true;
  } catch {
    return false;
  }
}
