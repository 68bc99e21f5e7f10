/*
 * Takes out of a window's own writes what another window's logout or login has ended, as the host will.
 * host/standing-part.ts has the host's table. A window also has to allow for its own earlier
 * resets: an edit that follows one of those belongs to the generation which that reset will begin.
 */

import type { GenerationNews } from '../generations/known-generations';
import type { Entry } from '../protocol/entry';
import { NO_RESET } from '../protocol/generations';
import { withSlicesOf } from '../values/slices';
import type { Unconfirmed } from './unconfirmed';

/** Is given the window's entries in their order, and its draft last. */
export class StaleWrites {
  /** The slices in which an unconfirmed write has been dropped. */
  readonly dropped = new Set<string>();

  private readonly ownResets = new Set<string>();
  private readonly mayReset: boolean;

  constructor(private readonly news: GenerationNews) {
    this.mayReset = !news.isUserGone && !news.isLoginUnseen;
  }

  /** A confirmed entry was not lost but ended, so it goes with no report. */
  restOf(entry: Entry, isConfirmed: boolean): Entry | undefined {
    const { news, mayReset } = this;
    const standing = entry.slices.filter(({ kind, slice }) =>
      isConfirmed ? !news.isEndedByOthers(slice) : this.stands(slice, kind !== 'edit'),
    );
    if (news.isUserGone) return undefined;
    const slices = isConfirmed ? standing : standing.map((write) => this.yieldingToLogin(write));
    // An entry with no slice left may still carry a mirrored action.
    if (slices.length === entry.slices.length) return { ...entry, slices };
    return mayReset ? { ...entry, slices } : { ...entry, slices, kept: undefined, endsUser: false };
  }

  withRestOfDraft(writes: Unconfirmed): Unconfirmed {
    const { draft } = writes;
    const standing = [...draft.slices].filter(([slice, { isReset }]) =>
      this.stands(slice, isReset),
    );
    const slices = new Map(standing.map(([slice, write]) => [slice, this.yieldingToLogin(write)]));
    const count = slices.size > 0 ? draft.count : 0;
    const reset = this.mayReset ? draft.reset : NO_RESET;

    const undone = [...draft.slices.keys()].filter((slice) => !slices.has(slice));
    const rest = Object.entries(writes.shown).filter(([slice]) => !undone.includes(slice));
    const shown = withSlicesOf(writes.confirmed, undone, Object.fromEntries(rest));
    return { ...writes, draft: { count, slices, reset }, shown };
  }

  private yieldingToLogin<Write extends object>(write: Write): Write {
    return this.news.isLoginUnseen ? { ...write, yields: true } : write;
  }

  private stands(slice: string, isReset: boolean): boolean {
    if (isReset && this.mayReset) this.ownResets.add(slice);
    const isEnded = this.news.isEndedByOthers(slice) && !this.ownResets.has(slice);
    const isStale = isReset ? !this.mayReset : isEnded;
    if (isStale) this.dropped.add(slice);
    return !isStale;
  }
}
