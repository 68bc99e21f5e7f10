import { inject, Injector } from '@angular/core';
import { Observable, type Subscriber } from 'rxjs';
import {
  Child,
  type Dictionary,
  fieldsOf,
  type Outcome,
  type PlainAction,
  SyncError,
} from '../../core';
import { ConnectionState, injectInstanceCheck, noHandler, whyUnforwardable } from '../context';
import { type Dispatch, typeOf } from '../ngxs';
import { NgxsChildStore } from './child-store';

/** Has the host run an action, in the shape of an action handler. */
export class Forwarder {
  private readonly injector = inject(Injector);
  private readonly connection = inject(ConnectionState);
  private readonly store = inject(NgxsChildStore);
  private readonly instanceCheck = injectInstanceCheck();
  private child?: Child;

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
      const refusal = whyUnforwardable(type);
      if (refusal) return subscriber.error(refusal);

      const { received = {} } = this.store;
      const unseen = slices.filter((slice) => !Object.hasOwn(received, slice));
      const send = (fields: Dictionary, settle: (outcome: Outcome) => void): void =>
        this.send(
          {
            type,
            fields,
            expectsHandler: slices.length > 0,
            states: unseen[0] ? unseen : undefined,
          },
          settle,
        );
      const finish = (outcome: Outcome): void => this.finish(type, outcome, subscriber);
      const fields = fieldsOf(action);
      if (dispatch?.type !== type || dispatch.action === action) return send(fields, finish);

      // A plugin has changed the action, and will do so again on the host. It gets the values that
      // were dispatched, unless it took the plugin to make them sendable.
      send(withValuesOf(fieldsOf(dispatch.action), fields), (outcome) =>
        isUnsendable(outcome) ? send(fields, finish) : finish(outcome),
      );
    });
  }

  private send(action: PlainAction, settle: (outcome: Outcome) => void): void {
    this.instanceCheck?.action(action);
    // NGXS's order forces this late look-up: handlers are chosen before any state is registered, and
    // the child's transport may be the app's own, which may read a state.
    (this.child ??= this.injector.get(Child)).dispatch(action, settle);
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

function withValuesOf(original: Dictionary, copy: Dictionary): Dictionary {
  return Object.fromEntries(
    Object.keys(copy).map((key) => [key, (Object.hasOwn(original, key) ? original : copy)[key]]),
  );
}

function isUnsendable(outcome: Outcome): boolean {
  const error = outcome.status === 'failed' && outcome.error;
  return error instanceof SyncError && error.code === 'not-serializable' && !error.mayHaveRun;
}
