import { inject } from '@angular/core';
import { Observable, type Subscriber } from 'rxjs';
import { Child, type Dictionary, fieldsOf, type Outcome, SyncError } from '../../core';
import {
  ConnectionState,
  injectInstanceCheck,
  injectLazily,
  noHandler,
  whyUnforwardable,
} from '../context';
import { type Dispatch, typeOf } from '../ngxs';
import { OWN_WRITES } from './features';

/** Has the host run an action, in the shape of an action handler. */
export class Forwarder {
  private readonly child = injectLazily(Child);
  private readonly connection = inject(ConnectionState);
  private readonly ownWrites = inject(OWN_WRITES, { optional: true });
  private readonly instanceCheck = injectInstanceCheck();

  /**
   * @param dispatch where the action came from, if plugins may have changed it since
   * @param slices the shared states that handle it here
   */
  forward(
    action: object,
    dispatch?: Dispatch,
    slices: readonly string[] = [],
  ): Observable<unknown> {
    const type = typeOf(action);
    return new Observable((subscriber) => {
      const refusal = whyUnforwardable(type) ?? this.ownWrites?.send();
      if (refusal) return subscriber.error(refusal);

      const fields = fieldsOf(action);
      const plain = {
        type,
        fields,
        expectsHandler: slices.length > 0,
        states: slices.length > 0 ? slices : undefined,
        changed:
          dispatch && dispatch.action !== action ? changedKeys(dispatch.action, fields) : undefined,
      };
      this.instanceCheck?.action(plain);
      this.child().dispatch(plain, (outcome) => this.finish(type, outcome, subscriber));
    });
  }

  private finish(type: string, outcome: Outcome, subscriber: Subscriber<unknown>): void {
    if (outcome.status === 'failed' || outcome.unhandled) {
      const error = outcome.status === 'failed' ? outcome.error : noHandler(type);
      if (error instanceof SyncError && error.code === 'no-handler') {
        this.connection.reportOnce(error);
      }
      return subscriber.error(error);
    }
    if (outcome.skipped) this.connection.reportOnce(noHandler(type, outcome.skipped));
    if (outcome.status === 'done') subscriber.next(undefined);
    subscriber.complete();
  }
}

function changedKeys(original: object, fields: Dictionary): string[] {
  return Object.keys(fields).filter(
    (key) => !Object.is(fields[key], (original as Dictionary)[key]),
  );
}
