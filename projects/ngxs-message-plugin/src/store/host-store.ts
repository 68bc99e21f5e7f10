import { ErrorHandler, inject, Injectable, Injector } from '@angular/core';
import { Store } from '@ngxs/store';
import { defer } from 'rxjs';
import type { HostStore, Outcome, Peer, PlainAction, State, Stop } from '../../core';
import { KnownActions } from './known-actions';

/** The NGXS store, as a host sees it. */
@Injectable()
export class NgxsHostStore implements HostStore {
  private readonly store = inject(Store);
  private readonly knownActions = inject(KnownActions);
  private readonly injector = inject(Injector);

  state(): State {
    return this.store.snapshot() as State;
  }

  watch(onChange: () => void): Stop {
    const subscription = this.store.subscribe(onChange);
    return () => subscription.unsubscribe();
  }

  run(plain: PlainAction, _peer: Peer, settle: (outcome: Outcome) => void): void {
    const action = this.knownActions.restore(plain);
    let status: 'done' | 'cancelled' = 'cancelled';
    // `defer` turns a plugin that throws into a failed action.
    defer(() => this.store.dispatch(action)).subscribe({
      next: () => (status = 'done'),
      error: (error: unknown) => settle({ status: 'failed', error }),
      complete: () => settle({ status }),
    });
  }

  orphaned(error: unknown): void {
    this.injector.get(ErrorHandler).handleError(error);
  }
}
