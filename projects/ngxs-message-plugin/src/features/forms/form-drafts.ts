import { inject } from '@angular/core';
import { getValue } from '@ngxs/store';
import { finalize, type Observable, of, shareReplay } from 'rxjs';
import { areEqual, reuse, type State, SyncError } from '../../../core';
import { CHILD_SIDE, type Drafts, HostSlices } from '../../child';
import { advice, ConnectionState, injectLazily, Locality, TYPES } from '../../context';
import { type Dispatch, type Handler, Ngxs } from '../../ngxs';
import { graft } from './graft';

/*
 * The directive of @ngxs/form-plugin ignores the keyboard until its dispatch completes, and puts any
 * new model into the form, even an echo of what was typed a moment ago. So in a child:
 *
 * - its actions take effect and complete at once, and go to the host in the background;
 * - a form keeps the child's value while any is on its way, and its references while equal;
 * - an action that changes nothing is not sent, or a window that only shows the form would echo old
 *   text over new.
 */

const UPDATES = /^\[Forms\] Update Form( Value| Status| Dirty| Errors)?$/;

export class FormDrafts implements Drafts {
  private readonly ngxs = inject(Ngxs);
  private readonly child = injectLazily(CHILD_SIDE);
  private readonly hostSlices = inject(HostSlices);
  private readonly connection = inject(ConnectionState);
  private readonly locality = inject(Locality);
  private readonly types = inject(TYPES);
  /** For the path of each form, how many of its actions are under way. */
  private readonly pending = new Map<string, number>();
  private readonly valuesBefore = new WeakMap<object, unknown>();

  constructor() {
    this.ngxs.dispatches.around(({ type, action }, proceed) => {
      if (this.connection.isHost || !UPDATES.test(type) || this.child().runsHere(type)) {
        return proceed();
      }
      const path = pathOf(action);
      this.valuesBefore.set(action, this.valueAt(path));
      const release = this.hold(path);
      if (!this.isOnHost(path)) this.hostSlices.adopt(sliceOf(path));
      return proceed().pipe(finalize(release), shareReplay());
    });
  }

  handlerOf(type: string, { action }: Dispatch): Handler | undefined {
    return UPDATES.test(type) ? () => this.forward(action) : undefined;
  }

  private forward(action: object): Observable<unknown> {
    const path = pathOf(action);
    if (!this.isOnHost(path)) {
      this.explainStay(path);
    } else if (!areEqual(this.valuesBefore.get(action), this.valueAt(path), this.types)) {
      this.child()
        .forward(action)
        .pipe(finalize(this.hold(path)))
        .subscribe({ error: (error: unknown) => this.ngxs.unhandled(error) });
    }
    return of(undefined);
  }

  /** The host's state, with this child's own value or references at each form. */
  overlay(fromHost: State, own: State): State {
    let result = fromHost;
    for (const [path, count] of this.pending) {
      const pick = (theirs: unknown, ours: unknown): unknown =>
        count > 0 ? ours : reuse(ours, theirs, this.types);
      result = graft(result, own, path.split('.'), pick) as State;
    }
    return result;
  }

  /**
   * Until the host's state is here a form knows only its defaults, which must not replace it. And a
   * host that never had the slice would make a stub of it, which would then replace the child's.
   */
  private isOnHost(path: string): boolean {
    return this.hostSlices.isKnownToHost(sliceOf(path));
  }

  private explainStay(path: string): void {
    if (!this.hostSlices.received || this.locality.isLocalSlice(sliceOf(path))) return;
    const message = `The form at "${path}" stays in this window, as the host does not send it.`;
    this.connection.reportOnce(new SyncError('no-handler', message + advice('missing-state')));
  }

  private valueAt(path: string): unknown {
    return getValue(this.ngxs.state.current, path);
  }

  /** Keeps the child's value of a form, until the result is called. */
  private hold(path: string): () => void {
    const change = (by: number): unknown =>
      this.pending.set(path, (this.pending.get(path) ?? 0) + by);
    change(1);
    return () => {
      change(-1);
      if (this.pending.get(path) === 0 && !this.connection.isClosing) this.child().refresh();
    };
  }
}

function pathOf(action: object): string {
  return String((action as { payload?: { path?: string } }).payload?.path);
}

function sliceOf(path: string): string {
  return path.split('.', 1)[0];
}
