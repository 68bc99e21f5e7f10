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
 * A host with no persistence counts as saving whatever it confirms. The log also keeps an entry for each
 * forwarded action that has changed the state. Such an entry cannot be sent again, so its loss is reported.
 * And it carries the entries that other tabs have left behind, in just the way of this window's own.
 */

import type { GenerationTracker } from '../generations/tracker';
import { MAX_UNSAVED_ENTRIES } from '../limits';
import type { Outcome } from '../protocol/endpoint';
import { type Entry, holds, namingUser, writerOf } from '../protocol/entry';
import {
  landmarksIn,
  mayHaveForgotten,
  type Progress,
  type ProgressRow,
  type ProgressRows,
} from '../protocol/progress';
import type { WriteRequest } from '../protocol/requests';
import { writerForgotten } from '../protocol/write-fault';
import { SyncError } from '../sync-error';
import type { Settle } from './sent-requests';

/** A write on its way into the outbox. */
export interface OutgoingWrite {
  readonly request: WriteRequest;
  readonly settle: Settle;
  /** Is called just before the write leaves. If this gives `false`, the write is not sent. */
  readonly willSend: () => boolean;
}

export interface LogOptions {
  readonly generations: GenerationTracker;
  /** @param isRepeat these have been sent before, and so go ahead of all that is queued */
  send(writes: readonly OutgoingWrite[], isRepeat: boolean): void;
  /** The progress of the host's last state. */
  progress(): Progress;
  report(error: SyncError): void;
}

/** An entry, and where it has been. */
interface Kept {
  entry: Entry;
  /** `own` is a write of this window's, `action` a forwarded action, and `carried` another tab's write. */
  readonly origin: 'own' | 'action' | 'carried';
  /** Hears each answer of a host. */
  readonly onAnswer?: (outcome: Outcome) => void;
  sentAfter?: ProgressRows;
  isQueued?: boolean;
}

export class Log {
  /** Both have the oldest first. */
  private unconfirmed = new Set<Kept>();
  private unsaved = new Set<Kept>();
  /** By writer, the last entry that was let go unsaved because there were too many. */
  private readonly overflow = new Map<string, Entry>();
  private lastLoss?: SyncError;
  /** A loss fails the first flush that ends after it, and no later one. */
  private lastFlushedLoss?: SyncError;

  constructor(private readonly options: LogOptions) {}

  /** This window's writes that no host has confirmed. */
  get pending(): Entry[] {
    return [...this.unconfirmed].filter(({ origin }) => origin === 'own').map(({ entry }) => entry);
  }

  add(entry: Entry, onAnswer: (outcome: Outcome) => void): void {
    this.enter({ entry, origin: 'own', onAnswer });
  }

  /** Takes over the entries of a tab that has gone. Other tabs may send them too, so they count as sent. */
  carry(writes: readonly WriteRequest[]): void {
    const nameOf = ({ entry }: Pick<Kept, 'entry'>): string => `${entry.number} ${entry.by}`;
    const known = new Set([...this.unsaved, ...this.unconfirmed].map(nameOf));
    const landmarks = this.landmarks();
    for (const write of writes.filter((one) => !known.has(nameOf(one)))) {
      const { entry, sentAfter = landmarks } = write;
      const kept: Kept = { entry, origin: 'carried', sentAfter };
      if (holds(this.options.progress(), entry)) this.markConfirmed(kept);
      else this.enter(kept);
    }
  }

  addAction(type: string, [by, number]: ProgressRow): void {
    this.keepUntilSaved({ entry: { by, number, slices: [], action: { type } }, origin: 'action' });
  }

  /** The writes of that origin, or of any, in their order and fit to travel without this window. */
  writes(origin?: 'own' | 'carried'): WriteRequest[] {
    return [...this.unsaved, ...this.unconfirmed]
      .filter((kept) => (origin ? kept.origin === origin : kept.origin !== 'action'))
      .map((kept) => this.requestFor(kept))
      .map((request) => ({ ...request, entry: namingUser(request.entry) }));
  }

  /** Gives all the writes, for other tabs to send. */
  handOn(): WriteRequest[] {
    const writes = this.writes();
    const landmarks = this.landmarks();
    for (const kept of this.unconfirmed) kept.sentAfter ??= landmarks;
    return writes;
  }

  /** Takes in the progress of a host's state. */
  confirm(progress: Progress): void {
    for (const kept of this.unconfirmed) if (holds(progress, kept.entry)) this.markConfirmed(kept);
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

  /** A host of an older release may not say what its state holds. It is taken to hold all that was confirmed. */
  forgetUnsaved(): void {
    this.unsaved.clear();
    this.overflow.clear();
  }

  /** Takes in the first state of a host, which may lack what an earlier host has confirmed. */
  meet(progress: Progress): void {
    for (const entry of this.overflow.values()) {
      if (!holds(progress, entry)) this.lose(lossOf(entry));
    }
    this.overflow.clear();

    const missing = [...this.unsaved].filter(({ entry }) => !holds(progress, entry));
    for (const kept of missing) this.unsaved.delete(kept);
    const waiting = [...missing, ...this.unconfirmed];
    this.unconfirmed = new Set();
    for (const kept of waiting) {
      const obstacle = whyNotAgain(kept, progress);
      if (!obstacle) this.unconfirmed.add(kept);
      else if (kept.origin !== 'carried') this.lose(obstacle);
    }
    const own = missing.filter(({ origin }) => origin === 'own');
    this.options.generations.expectAgain(own.map(({ entry }) => entry));
    this.resend();
  }

  /** Queues each unconfirmed write that is not queued. */
  resend(): void {
    const again = [...this.unconfirmed].filter(({ isQueued }) => !isQueued);
    this.send(again, true);
  }

  /** Replaces each of this window's writes with what a logout has left of it, which may be nothing. */
  trim(rest: (entry: Entry, isConfirmed: boolean) => Entry | undefined): void {
    for (const list of [this.unsaved, this.unconfirmed]) {
      for (const kept of list) {
        const entry = kept.origin === 'own' ? rest(kept.entry, list === this.unsaved) : kept.entry;
        if (entry) kept.entry = entry;
        else list.delete(kept);
      }
    }
  }

  /** Empties the log, and returns a function that puts the entries back in front of any later ones. */
  clear(): () => void {
    const { unconfirmed, unsaved } = this;
    this.unconfirmed = new Set();
    this.unsaved = new Set();
    this.overflow.clear();
    return () => {
      for (const kept of unconfirmed) kept.isQueued = false;
      this.unconfirmed = new Set([...unconfirmed, ...this.unconfirmed]);
      this.unsaved = unsaved;
    };
  }

  /** Reports that work of this window's has been undone, and has the next flush fail. */
  lose(error: SyncError): void {
    this.lastLoss = error;
    this.options.report(error);
  }

  /** Settles as the flush does, but rejects if an entry has been lost since the last flush. */
  async vouchFor(flush: Promise<void>): Promise<void> {
    const known = this.lastFlushedLoss;
    await flush;
    const { lastLoss } = this;
    this.lastFlushedLoss = lastLoss;
    if (lastLoss && lastLoss !== known) throw lastLoss;
  }

  private enter(kept: Kept): void {
    this.unconfirmed.add(kept);
    this.send([kept], false);
  }

  private send(list: readonly Kept[], isRepeat: boolean): void {
    for (const kept of list) kept.isQueued = true;
    const writes = list.map((kept) => ({
      request: this.requestFor(kept),
      willSend: () => this.markSent(kept),
      settle: (outcome: Outcome, receipt?: ProgressRow) => this.answer(kept, outcome, !!receipt),
    }));
    this.options.send(writes, isRepeat);
  }

  private requestFor(kept: Kept): WriteRequest {
    this.completeStamp(kept);
    return { kind: 'write', entry: kept.entry, sentAfter: kept.sentAfter };
  }

  private completeStamp(kept: Kept): void {
    const stamp = this.options.generations.completed(kept.entry.stamp);
    if (stamp !== kept.entry.stamp) kept.entry = { ...kept.entry, stamp };
  }

  private markSent(kept: Kept): boolean {
    kept.isQueued = false;
    kept.sentAfter ??= this.landmarks();
    this.completeStamp(kept);
    return this.unconfirmed.has(kept);
  }

  /** A write that changed nothing is in no patch, and one that was refused will never be saved. */
  private answer(kept: Kept, outcome: Outcome, willBeSaved: boolean): void {
    if (willBeSaved && this.unconfirmed.has(kept)) this.markConfirmed(kept);
    this.unconfirmed.delete(kept);
    kept.onAnswer?.(outcome);
  }

  /** Other windows have heard of the entry's mirrored action by now, and must not hear of it again. */
  private markConfirmed(kept: Kept): void {
    this.unconfirmed.delete(kept);
    if (kept.entry.action) kept.entry = { ...kept.entry, action: undefined };
    if (kept.entry.slices.length > 0) this.keepUntilSaved(kept);
  }

  private keepUntilSaved(kept: Kept): void {
    this.unsaved.add(kept);
    if (this.unsaved.size <= MAX_UNSAVED_ENTRIES) return;
    const [oldest] = this.unsaved;
    this.unsaved.delete(oldest);
    if (oldest.origin !== 'carried') this.overflow.set(writerOf(oldest.entry), oldest.entry);
  }

  private landmarks(): ProgressRows {
    return landmarksIn(this.options.progress());
  }
}

/** Why an entry must not go to a host with this progress, if it must not. */
function whyNotAgain(
  { entry, origin, sentAfter }: Kept,
  progress: Progress,
): SyncError | undefined {
  if (origin === 'action') return lossOf(entry);
  return mayHaveForgotten(progress, writerOf(entry), sentAfter) ? writerForgotten() : undefined;
}

function lossOf({ action }: Entry): SyncError {
  const subject = action ? `The effects of action "${action.type}" are` : 'A write is';
  const message = `${subject} lost: the host went away before it could save.`;
  return new SyncError('host-lost', message, { mayHaveRun: true });
}
