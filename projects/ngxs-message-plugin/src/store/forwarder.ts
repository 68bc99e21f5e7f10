import { inject, Injectable, Injector } from '@angular/core';
import { Observable } from 'rxjs';
import { Child } from '../../core';
import { ConnectionState } from '../connection-state';
import { typeOf } from './action-types';
import { noHandler, whyUnforwardable } from './unforwardable';

/** Has the host run an action, in the shape of an action handler. */
@Injectable()
export class Forwarder {
  private readonly injector = inject(Injector);
  private readonly connection = inject(ConnectionState);

  /** Actions that this context has left to a host, even if it has become that host since. */
  readonly forwarded = new WeakSet<object>();

  forward(action: object, expectsHandler = false): Observable<unknown> {
    const type = typeOf(action);
    return new Observable((subscriber) => {
      const refusal = whyUnforwardable(type);
      if (refusal) return subscriber.error(refusal);

      this.forwarded.add(action);
      const plain = { type, fields: { ...action }, expectsHandler };
      // The child needs the store, which needs its handlers, so it is looked up late.
      this.injector.get(Child).dispatch(plain, (outcome) => {
        if (outcome.status === 'failed') return subscriber.error(outcome.error);
        if (outcome.unhandled) this.connection.reportOnce(noHandler(type));
        if (outcome.status === 'done') subscriber.next(undefined);
        subscriber.complete();
      });
    });
  }
}
