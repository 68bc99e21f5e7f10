import { inject, NgZone } from '@angular/core';
import { type ActionContext, Actions, ActionStatus } from '@ngxs/store';
import { filter, Observable, Subject } from 'rxjs';
import type { Outcome } from '../../core';

/** What the app gets for `Actions`: NGXS's own stream, and the actions that the host mirrors. */
export class ActionFeed {
  private readonly zone = inject(NgZone);
  private readonly mirrored = new Subject<ActionContext>();

  /** Copies of actions whose originals are on the stream already. */
  readonly hidden = new WeakSet<object>();

  /**
   * Call this when the app first asks for `Actions`, and no sooner. That moment decides whether its
   * listeners hear of a dispatch before or after the handlers do.
   */
  createActions(): Observable<ActionContext> {
    const own = new Actions().pipe(filter(({ action }) => !this.hidden.has(action as object)));
    // NGXS's own stream completes when the app is destroyed, and the subscriber ends with it.
    return new Observable((subscriber) => {
      subscriber.add(this.mirrored.subscribe(subscriber));
      return own.subscribe(subscriber);
    });
  }

  show(action: object, outcome: Outcome): void {
    this.zone.run(() => {
      this.mirrored.next({ action, status: ActionStatus.Dispatched });
      this.mirrored.next(
        outcome.status === 'failed'
          ? { action, status: ActionStatus.Errored, error: outcome.error as Error }
          : {
              action,
              status: outcome.status === 'done' ? ActionStatus.Successful : ActionStatus.Canceled,
            },
      );
    });
  }
}

/** How an action ended, or nothing if it has only begun. */
export function outcomeOf(context: ActionContext): Outcome | undefined {
  if (context.status === ActionStatus.Dispatched) return undefined;
  if (context.status === ActionStatus.Errored) return { status: 'failed', error: context.error };
  return { status: context.status === ActionStatus.Successful ? 'done' : 'cancelled' };
}
