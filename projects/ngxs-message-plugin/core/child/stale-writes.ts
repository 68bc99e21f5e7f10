import type { GenerationNews } from '../generations/tracker';
import { isResetWrite } from '../merge/slice-write';
import { withSlicesOf } from '../values/slices';
import type { SentWrite, Unconfirmed } from './unconfirmed';

/**
 * Takes out what was written to a generation that another window has ended, as the host will. A reset
 * of this window's own stands, and so do the writes after it, unless the user has changed.
 * @param isDone picks the writes that the host has dealt with already
 */
export function dropStaleWrites(
  writes: Unconfirmed,
  news: GenerationNews,
  isDone: (write: SentWrite) => boolean,
): { writes: Unconfirmed; dropped: ReadonlySet<string> } {
  const ownResets = new Set<string>();
  const dropped = new Set<string>();

  function stands(slice: string, isReset: boolean): boolean {
    if (isReset && !news.isUserGone) ownResets.add(slice);
    const isStale = news.isEndedByOthers(slice) && !ownResets.has(slice);
    if (isStale) dropped.add(slice);
    return !isStale;
  }

  const sent = writes.sent.flatMap((write) => {
    if (isDone(write)) return write;
    const slices = write.slices.filter((one) => stands(one[0], isResetWrite(one)));
    // A write with no slice left may still carry a mirrored action.
    return news.isUserGone ? [] : { ...write, slices };
  });
  const drafts = [...writes.draft.slices].filter(([slice, { isReset }]) => stands(slice, isReset));
  const count = drafts.length > 0 ? writes.draft.count : 0;
  const draft = { ...writes.draft, count, slices: new Map(drafts) };

  const undone = [...dropped].filter((slice) => !ownResets.has(slice));
  const rest = Object.entries(writes.shown).filter(([slice]) => !undone.includes(slice));
  const shown = withSlicesOf(writes.confirmed, undone, Object.fromEntries(rest));
  return { writes: { ...writes, sent, draft, shown }, dropped };
}
