/*
 * A request flag is raised as a request starts and lowered as it ends. Shared, it shows a spinner in
 * every tab, and stays raised for good if its tab is closed in between. Two things give one away: a
 * name such as `isLoading`, and being raised and lowered within one asynchronous action.
 */

import { inject } from '@angular/core';
import { Actions, ActionStatus } from '@ngxs/store';
import { firstTime, isRequestStatus, logWarning, namesRequest } from '../../core';
import { type Dispatch, Ngxs } from '../ngxs';
import { howToKeepLocal, onFieldChange } from './field-changes';

/** These may be a request flag's name too, but as well that of a fact which all tabs should know. */
const ACTIVITY_WORD = /ing$|progress|spinner/i;

export function warnOfRequestFlags(isHostAction: (type: string) => boolean): void {
  const isUnderWay = trackAsyncDispatches();
  const isNews = firstTime();
  /** By path, the dispatch that raised each flag, if that is known. */
  const raised = new Map<string, Dispatch | undefined>();
  const loweredOnce = new Set<string>();

  function isRequestFlag(path: string, name: string, raiser?: Dispatch): boolean {
    const certainty = namesRequest(name);
    if (certainty === 'surely') return true;
    const isWithinAction = !!raiser && isUnderWay(raiser);
    if (!isWithinAction && !certainty) {
      loweredOnce.delete(path);
      return false;
    }
    if (isWithinAction && (certainty || ACTIVITY_WORD.test(name))) return true;
    // Once may be an optimistic change that a failed request has rolled back.
    if (loweredOnce.has(path)) return true;
    loweredOnce.add(path);
    return false;
  }

  onFieldChange(({ keys, path, before, after }, { cause, isSynced }) => {
    const name = nameOf(keys);
    if (isRaised(name, after)) {
      // The host's own actions outlive the tab that asked for them.
      const runsOnHost = !!cause && (!!cause.sender || isHostAction(cause.type));
      if (!isSynced && !runsOnHost) raised.set(path, cause);
      return;
    }
    if (!raised.has(path)) return;
    const raiser = raised.get(path);
    raised.delete(path);
    const clue = typeof before === 'string' && isRequestStatus(before) ? before : name;
    if (isSynced || !isRequestFlag(path, clue, raiser) || !isNews(path)) return;
    logWarning(
      `The shared field ${path} behaves like a request flag. Every tab sees it raised, and it stays raised if this tab is closed during the request. To keep it in its own tab, ${howToKeepLocal(keys)}.`,
    );
  });
}

/** In a group such as `loading: { users: true }`, each flag goes by the group's name. */
function nameOf(keys: readonly string[]): string {
  const group = keys.length > 2 ? keys[keys.length - 2] : '';
  return isRequestStatus(group) ? group : keys[keys.length - 1];
}

/** A flag may also be a count, as in `loadingCount`, or name its record, as in `deletingId`. */
function isRaised(name: string, value: unknown): boolean {
  if (value === true || (typeof value === 'string' && isRequestStatus(value))) return true;
  const isCountOrId = /(count|id)$/i.test(name) && !!namesRequest(name);
  return isCountOrId && !!value;
}

/** Returns a test for a dispatch that went on after it had returned, and has not ended before this task. */
function trackAsyncDispatches(): (dispatch: Dispatch) => boolean {
  const { dispatches } = inject(Ngxs);
  const ended = new WeakSet<Dispatch>();
  const underWay = new WeakSet<Dispatch>();

  dispatches.around((dispatch, proceed) => {
    const result = proceed();
    if (!ended.has(dispatch)) underWay.add(dispatch);
    return result;
  });
  new Actions().subscribe(({ action, status }) => {
    if (status === ActionStatus.Dispatched) return;
    const dispatch = dispatches.of(action as object);
    ended.add(dispatch);
    // A handler's `finalize` runs just after its action has ended.
    if (underWay.has(dispatch)) queueMicrotask(() => underWay.delete(dispatch));
  });
  return (dispatch) => underWay.has(dispatch);
}
