import { inject, Injectable, Injector } from '@angular/core';
import { type NgxsNextPluginFn, type NgxsPlugin, Store } from '@ngxs/store';
import { mergeMap, type Observable, ReplaySubject } from 'rxjs';
import { ConnectionState } from '../connection-state';
import { isServer } from '../is-server';
import { SETTINGS } from '../tokens';
import { ActionRouter } from './action-router';
import { typeOf } from './action-types';
import { FormDrafts, isFormAction } from './form-drafts';

/**
 * The NGXS plugin, for what has to happen before an action reaches the store. With `'auto'` it holds
 * actions until the role is known, so that those of the first tab run as if there were no plugin.
 */
@Injectable()
export class DispatchGate implements NgxsPlugin {
  // The store needs its plugins, so whatever needs the store is looked up late.
  private readonly injector = inject(Injector);
  private readonly connection = inject(ConnectionState);
  private readonly inert = isServer();
  private opened = inject(SETTINGS).role === 'auto' ? new ReplaySubject<void>() : undefined;

  handle(state: unknown, action: object, next: NgxsNextPluginFn): Observable<unknown> {
    const pass = (current: unknown): Observable<unknown> =>
      next(current, action) as Observable<unknown>;
    const type = typeOf(action);
    if (this.inert) return pass(state);
    if (isFormAction(type) && !this.connection.isHost) {
      return this.injector.get(FormDrafts).track(action, () => pass(state));
    }
    if (!this.opened) return pass(state);
    const router = this.injector.get(ActionRouter);
    if (router.staysHere(type) || router.senders.has(action)) return pass(state);

    // What earlier plugins made of the state would be out of date by then, so it takes effect now.
    const store = this.injector.get(Store);
    if (state !== store.snapshot()) store.reset(state);
    return this.opened.pipe(mergeMap(() => pass(store.snapshot())));
  }

  /** Holds this tab's own actions until the next `open`. */
  close(): void {
    this.opened ??= new ReplaySubject<void>();
  }

  open(): void {
    const { opened } = this;
    this.opened = undefined;
    opened?.next();
    opened?.complete();
  }
}
