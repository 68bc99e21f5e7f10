import type { ActionContext } from '@ngxs/store';
import { ReplaySubject } from 'rxjs';
import type { Internals } from './internals';

/**
 * NGXS shows each result to every pending dispatch, which is quadratic in a child, where a whole
 * burst is pending at once. This looks the dispatch up instead.
 */
export function indexPendingDispatches({ dispatcher }: Internals): void {
  // One action object may be pending several times, and each dispatch has its own result.
  const pending = new Map<unknown, ReplaySubject<ActionContext>[]>();
  dispatcher.getActionResultStream = (action) => {
    const result = new ReplaySubject<ActionContext>();
    const earlier = pending.get(action);
    if (earlier) earlier.push(result);
    else pending.set(action, [result]);
    return result;
  };
  dispatcher._actionResults.subscribe({
    next(context) {
      const line = pending.get(context.action);
      const result = line?.shift();
      if (line?.length === 0) pending.delete(context.action);
      result?.next(context);
      result?.complete();
    },
    complete: () => [...pending.values()].flat().forEach((result) => result.complete()),
  });
}
