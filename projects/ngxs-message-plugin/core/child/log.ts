/*
 * A child's pending work, from the moment that an entry is sealed until a host has saved it.
 *
 *   The log holds            unconfirmed   unsaved
 *   entry 1 is sealed        1
 *   a patch confirms it                    1
 *   entry 2 is sealed        2             1
 *   the host crashes, and
 *   the next one lacks 1     1, 2                    both are sent again
 *   it confirms both                       1, 2
 *   it saves both
 *
 * A host with no persistence counts as saving whatever it confirms. A forwarded action enters the log when it
 * has run, as an unsaved entry. It must never run again, so a host that lacks it has lost it.
 *
 * Only a window with local writes has unconfirmed entries. That half of the log is `WriteLog`.
 */

import { MAX_UNSAVED_ENTRIES } from '../limits';
import type { Outcome } from '../protocol/endpoint';
import { type Entry, holds, writerOf } from '../protocol/entry';
import type { WireAction } from '../protocol/messages';
import type { Progress, ProgressRow, ProgressRows } from '../protocol/progress';
import { SyncError } from '../sync-error';

/** An entry, and where it has been. */
export interface Kept {
  entry: Entry;
  /** `own` is a write of this window's, `action` a forwarded action, and `carried` another tab's write. */
  readonly source: 'own' | 'action' | 'carried';
  /** Hears each answer of a host. */
  readonly onAnswer?: (outcome: Outcome) => void;
  sentAfter?: ProgressRows;
  isQueued?: boolean;
}

/** What a child asks of `WriteLog`, which explains each. */
export interface UnconfirmedEntries {
  confirm(progress: Progress): void;
  sendAgain(missing: readonly Kept[], progress: Progress): void;
  suspend(subject: string | null): void;
  endSuspension(subject?: string | null): void;
  carry(entries: readonly WireAction[]): void;
  encoded(source?: 'carried'): WireAction[];
  handOn(): WireAction[];
  clear(): void;
}

export class Log {
  unconfirmed?: UnconfirmedEntries;
  /** The oldest first. */
  readonly unsaved = new Set<Kept>();

  /** By writer, the last entry that was let go unsaved because there were too many. */
  private readonly overflow = new Map<string, Entry>();
  private lastLoss?: SyncError;
  /** A loss fails the first flush that ends after it, and no later one. */
  private lastFlushedLoss?: SyncError;

  constructor(private readonly report: (error: SyncError) => void) {}

  addAction(type: string, [by, number]: ProgressRow): void {
    this.keepUntilSaved({ entry: { by, number, slices: [], action: { type } }, source: 'action' });
  }

  keepUntilSaved(kept: Kept): void {
    this.unsaved.add(kept);
    if (this.unsaved.size <= MAX_UNSAVED_ENTRIES) return;
    const [oldest] = this.unsaved;
    this.unsaved.delete(oldest);
    if (oldest.source !== 'carried') this.overflow.set(writerOf(oldest.entry), oldest.entry);
  }

  /** Forgets the entries that a host has saved. */
  release(saved: Progress): void {
    for (const kept of this.unsaved) {
      if (!holds(saved, kept.entry)) break;
      this.unsaved.delete(kept);
    }
    for (const [writer, entry] of this.overflow) {
      if (holds(saved, entry)) this.overflow.delete(writer);
    }
  }

  /** Takes in the first state of a host, which may lack what an earlier host has confirmed. */
  meet(progress: Progress): void {
    const missing = [...this.unsaved].filter(({ entry }) => !holds(progress, entry));
    for (const kept of missing) this.unsaved.delete(kept);
    const actions = missing.filter(({ source }) => source === 'action').map(({ entry }) => entry);
    for (const entry of [...this.overflow.values(), ...actions]) {
      if (!holds(progress, entry)) this.lose(lossOf(entry));
    }
    this.overflow.clear();
    this.unconfirmed?.sendAgain(missing, progress);
  }

  forgetUnsaved(): void {
    this.unsaved.clear();
    this.overflow.clear();
  }

  clear(): void {
    this.forgetUnsaved();
    this.unconfirmed?.clear();
  }

  /** Reports that work of this window's has been undone, and has the next flush fail. */
  lose(error: SyncError): void {
    this.lastLoss = error;
    this.report(error);
  }

  /** Settles as the flush does, but rejects if an entry has been lost since the last flush. */
  async rejectIfLost(flush: Promise<void>): Promise<void> {
    const known = this.lastFlushedLoss;
    await flush;
    const { lastLoss } = this;
    this.lastFlushedLoss = lastLoss;
    if (lastLoss && lastLoss !== known) throw lastLoss;
  }
}

function lossOf({ action }: Entry): SyncError {
  const subject = action ? `What action "${action.type}" did` : 'A write';
  const message = `${subject} is lost: the host went away before it could save.`;
  return new SyncError('host-lost', message, { mayHaveRun: true });
}
