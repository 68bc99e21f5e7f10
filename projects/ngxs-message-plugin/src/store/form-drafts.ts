import { ErrorHandler, inject, Injectable, Injector } from '@angular/core';
import { getValue, Store } from '@ngxs/store';
import { finalize, type Observable, of, Subject } from 'rxjs';
import { apply, diff, isObject, type State, SyncError } from '../../core';
import { ConnectionState } from '../connection-state';
import { Forwarder } from './forwarder';
import { Locality } from './locality';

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

export function isFormAction(type: string): boolean {
  return UPDATES.test(type);
}

@Injectable()
export class FormDrafts {
  private readonly injector = inject(Injector);
  private readonly store = inject(Store);
  private readonly forwarder = inject(Forwarder);
  private readonly connection = inject(ConnectionState);
  private readonly locality = inject(Locality);
  /** For the path of each form, how many of its actions are under way. */
  private readonly pending = new Map<string, number>();
  private readonly valuesBefore = new WeakMap<object, unknown>();

  /** The host's state. Until it is here a form knows only its defaults, which must not replace it. */
  received?: State;

  /** Emits when a form may take the host's value again. */
  readonly released = new Subject<void>();

  /** Wraps the dispatch of a form action, from before the form plugin's change reaches the store. */
  track<T>(action: object, dispatch: () => Observable<T>): Observable<T> {
    const path = pathOf(action);
    this.valuesBefore.set(action, this.valueAt(path));
    const release = this.hold(path);
    return dispatch().pipe(finalize(release));
  }

  forward(action: object): Observable<unknown> {
    const path = pathOf(action);
    if (this.isOnHost(path) && diff(this.valuesBefore.get(action), this.valueAt(path))) {
      this.forwarder
        .forward(action)
        .pipe(finalize(this.hold(path)))
        .subscribe({
          error: (error: unknown) => this.injector.get(ErrorHandler).handleError(error),
        });
    }
    return of(undefined);
  }

  /** The host's state, with this child's own value or references at each form. */
  overlay(shared: State, own: State): State {
    let result = shared;
    for (const [path, count] of this.pending) {
      const pick = (theirs: unknown, ours: unknown): unknown =>
        count > 0 ? ours : apply(ours, diff(ours, theirs));
      result = graft(result, own, path.split('.'), pick) as State;
    }
    return result;
  }

  /** A host that lacks the slice would make a stub of it, which would then replace the child's. */
  private isOnHost(path: string): boolean {
    if (!this.received || this.locality.isLocalPath(path)) return false;
    if (Object.hasOwn(this.received, path.split('.', 1)[0])) return true;
    const message = `The form at "${path}" stays in this window, as the host does not send its state. Provide that on the host, or list it in "localStates".`;
    this.connection.reportOnce(new SyncError('no-handler', message));
    return false;
  }

  private valueAt(path: string): unknown {
    return getValue(this.store.snapshot(), path);
  }

  private hold(path: string): () => void {
    const change = (by: number): unknown =>
      this.pending.set(path, (this.pending.get(path) ?? 0) + by);
    change(1);
    return () => {
      change(-1);
      if (this.pending.get(path) === 0) this.released.next();
    };
  }
}

function pathOf(action: object): string {
  return String((action as { payload?: { path?: string } }).payload?.path);
}

/** `theirs` with a picked value at a path. A node on the way is `ours` where that is the same. */
function graft(
  theirs: unknown,
  ours: unknown,
  path: readonly string[],
  pick: (theirs: unknown, ours: unknown) => unknown,
): unknown {
  if (path.length === 0) return pick(theirs, ours);
  const [key, ...rest] = path;
  if (!isObject(theirs) || !isObject(ours) || !Object.hasOwn(theirs, key)) return theirs;
  const child = graft(theirs[key], ours[key], rest, pick);
  if (child === theirs[key]) return theirs;

  const result = Object.assign(Array.isArray(theirs) ? [] : {}, theirs, { [key]: child });
  const keys = Object.keys(result);
  const isSame =
    keys.length === Object.keys(ours).length &&
    keys.every((name) => Object.is(result[name], ours[name]));
  return isSame ? ours : result;
}
