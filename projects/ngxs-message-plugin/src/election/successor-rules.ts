import { inject } from '@angular/core';
import { UpdateState } from '@ngxs/store';
import { of } from 'rxjs';
import { type State, withSlicesOf } from '../../core';
import { HostRules } from '../host';
import type { Dispatch, Handler, OwnedHandler, StoreRules } from '../ngxs';

/** Dispatched by a tab that has taken over, so that plugins that act on actions see its state. */
export const TOOK_OVER = '[Message plugin] Took over';

/** A host's rules, for one whose state may be another's. */
export class SuccessorRules implements StoreRules {
  /** The slices that came from another host. */
  inherited: readonly string[] = [];

  private readonly host = inject(HostRules);

  /** A feature that loads only now must not start again from its defaults, or from storage. */
  write(next: State, current: State, cause?: Dispatch): State {
    if (cause?.type !== UpdateState.type) return this.host.write(next, current, cause);
    return withSlicesOf(current, this.inherited, next);
  }

  afterPlugins(dispatch: Dispatch, action: object, hasWritten: boolean): void {
    this.host.afterPlugins(dispatch, action, hasWritten);
  }

  handlers(handlers: readonly OwnedHandler[], dispatch: Dispatch, action: object): Handler[] {
    const chosen = this.host.handlers(handlers, dispatch, action);
    // A handler keeps NGXS's development mode from calling the action unhandled.
    return dispatch.type === TOOK_OVER ? [...chosen, () => of(undefined)] : chosen;
  }
}
