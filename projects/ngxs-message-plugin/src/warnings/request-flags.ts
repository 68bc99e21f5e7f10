/*
 * A request flag is raised as a request starts and lowered as it ends. Shared, it shows a spinner in
 * every tab, and stays raised for good if its tab is closed in between. Two things give one away: a
 * name such as `isLoading`, and being raised and lowered within one asynchronous action.
 */

import { inject } from '@angular/core';
import { Actions, ActionStatus } from '@ngxs/store';
import { firstTime, logWarning } from '../../core';
import { type Dispatch, Ngxs } from '../ngxs';
import { howToKeepLocal, onFieldChange } from './field-changes';

/** As a field's name or as its value, these say that a request is under way. */
const REQUEST_WORD = /loading|fetching|submitting|saving|refreshing/i;

/** Such as `lazyLoading` or `autoSaving`. */
const SETTING = /^(is_?)?(lazy|eager|auto|enable|allow)|enabled$/i;

/** These may be a request flag's name too, but as well that of a fact which all tabs should know. */
const ACTIVITY_WORD = /ing$|busy|pending|progress|flight|spinner/i;

export function warnOfRequestFlags(isHostAction: (type: string) => boolean): void {
  const isUnderWay = trackAsyncDispatches();
  const isNews = firstTime();
  /** By path, the dispatch that raised each flag, if that is known. */
  const raised = new Map<string, Dispatch | undefined>();
  const loweredOnce = new Set<string>();

  function isRequestFlag(path: string, name: string, raiser?: Dispatch): boolean {
    if (REQUEST_WORD.test(name) && !SETTING.test(name)) return true;
    if (!raiser || !isUnderWay(raiser)) {
      loweredOnce.delete(path);
      return false;
    }
    // Once may be an optimistic change that a failed request has rolled back.
    if (ACTIVITY_WORD.test(name) || loweredOnce.has(path)) return true;
    loweredOnce.add(path);
    return false;
  }

  onFieldChange(({ keys, path, before, after }, { cause, isSynced }) => {
    if (isRaised(after)) {
      // The host's own actions outlive the tab that asked for them.
      const runsOnHost = !!cause && (!!cause.sender || isHostAction(cause.type));
      if (!isSynced && !runsOnHost) raised.set(path, cause);
      return;
    }
    if (!raised.has(path)) return;
    const raiser = raised.get(path);
    raised.delete(path);
    const name = typeof before === 'string' ? before : keys[keys.length - 1];
    if (isSynced || !isRequestFlag(path, name, raiser) || !isNews(path)) return;
    logWarning(
      `The shared field ${path} behaves like a request flag. Every tab sees it raised, and it stays raised if this tab is closed during the request. To keep it in its own tab, ${howToKeepLocal(keys)}.`,
    );
  });
}

function isRaised(value: unknown): boolean {
  if (typeof value !== 'string') return value === true;
  return REQUEST_WORD.exec(value)?.[0] === value;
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
