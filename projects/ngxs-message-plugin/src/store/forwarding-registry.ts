import { inject, Injectable, Injector } from '@angular/core';
import { ɵNgxsActionRegistry } from '@ngxs/store/internals';
import { Observable } from 'rxjs';
import { Child } from '../../core';
import { isServer } from '../is-server';
import { isLifecycleAction } from './known-actions';

type Handlers = ReturnType<ɵNgxsActionRegistry['get']>;

/**
 * In a child, the one handler of every action is "have the host run it".
 *
 * This is the library's only use of an NGXS internal. A plugin that skips `next` would do without
 * it, but would hide the action from `Actions` and from later plugins, and its errors from NGXS's
 * check for unhandled ones. As a handler, forwarding gets all of that from NGXS itself.
 */
@Injectable()
export class ForwardingRegistry extends ɵNgxsActionRegistry {
  private readonly injector = inject(Injector);
  private readonly inert = isServer();

  override get(type: string): Handlers {
    if (this.inert || isLifecycleAction(type)) return super.get(type);
    return new Set([(action: object) => this.forward(type, action)]);
  }

  private forward(type: string, action: object): Observable<unknown> {
    return new Observable((subscriber) => {
      // The child needs the store, which needs this registry, so it is looked up late.
      this.injector.get(Child).dispatch({ type, fields: { ...action } }, (outcome) => {
        if (outcome.status === 'failed') return subscriber.error(outcome.error);
        if (outcome.status === 'done') subscriber.next(undefined);
        subscriber.complete();
      });
    });
  }
}

export const FORWARDING_PROVIDER = { provide: ɵNgxsActionRegistry, useClass: ForwardingRegistry };
