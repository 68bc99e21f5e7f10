/*
 * The half of a child's `Log` that local writes add: the entries that no host has confirmed. It sends each to
 * one host after another until one has it. It treats the entries that other tabs have left behind in just
 * the way of this window's own, except that it reports nothing of them.
 */

import type { GenerationTracker } from '../generations/tracker';
import { MAX_MESSAGE_SIZE } from '../limits';
import type { Outcome } from '../protocol/endpoint';
import { type Entry, holds, namingUser, type SentEntry, writerOf } from '../protocol/entry';
import { decodeEntry, encodeEntries, encodeEntry } from '../protocol/entry-codec';
import type { WireAction } from '../protocol/messages';
import { landmarksIn, mayHaveForgotten, type Progress } from '../protocol/progress';
import { sessionEnded, writerForgotten } from '../protocol/write-fault';
import { type SyncError, toSyncError } from '../sync-error';
import type { WriteChannel } from './child';
import type { Kept, Log, UnconfirmedEntries } from './log';
import type { NewRequest } from './outbox';

/** The work of a session that has ended, which goes on if the next session is for the same user. */
interface Suspended {
  readonly subject: string | null;
  readonly unsaved: readonly Kept[];
  readonly unconfirmed: readonly Kept[];
  restoreGenerations(): void;
}

export class WriteLog implements UnconfirmedEntries {
  /** The oldest first. */
  private list = new Set<Kept>();
  private suspended?: Suspended;
  private readonly log: Log;

  constructor(
    private readonly channel: WriteChannel,
    private readonly generations: GenerationTracker,
    private readonly report: (error: SyncError) => void,
  ) {
    this.log = channel.log;
    this.log.unconfirmed = this;
  }

  /** This window's writes that no host has confirmed. */
  get pending(): Entry[] {
    return [...this.list].filter(({ source }) => source === 'own').map(({ entry }) => entry);
  }

  /** How many of the app's unconfirmed writes are set aside. */
  get suspendedCount(): number {
    const { unconfirmed = [] } = this.suspended ?? {};
    return unconfirmed.reduce((sum, { entry }) => sum + (entry.count ?? 0), 0);
  }

  add(entry: Entry, onAnswer: (outcome: Outcome) => void): void {
    this.enter({ entry, source: 'own', onAnswer });
  }

  /** Takes over the entries of a tab that has gone. Other tabs may send them too, so they count as sent. */
  carry(entries: readonly WireAction[]): void {
    const { codec, progress } = this.channel;
    const nameOf = ({ entry }: SentEntry): string => `${entry.number} ${entry.by}`;
    const known = new Set([...this.log.unsaved, ...this.list].map(nameOf));
    const landmarks = landmarksIn(progress);
    try {
      const decoded = entries.map((one) => decodeEntry(one, codec.types));
      const fresh = decoded.filter((one) => !known.has(nameOf(one)));
      for (const { entry, sentAfter = landmarks } of fresh) {
        const kept: Kept = { entry, source: 'carried', sentAfter };
        if (holds(progress, entry)) this.markConfirmed(kept);
        else this.enter(kept);
      }
    } catch (cause) {
      codec.report(
        toSyncError(cause, 'malformed', 'Dropped the writes that a tab has left behind'),
      );
    }
  }

  /** The writes from that source, or from any, in their order and fit to travel without this window. */
  writes(source?: 'own' | 'carried'): SentEntry[] {
    return [...this.log.unsaved, ...this.list]
      .filter((kept) => (source ? kept.source === source : kept.source !== 'action'))
      .map((kept) => ({ entry: namingUser(this.stamped(kept)), sentAfter: kept.sentAfter }));
  }

  encoded(source?: 'carried'): WireAction[] {
    return encodeEntries(this.writes(source), this.channel.codec, MAX_MESSAGE_SIZE);
  }

  /** Gives all the writes, for other tabs to send. */
  handOn(): WireAction[] {
    const entries = this.encoded();
    const landmarks = landmarksIn(this.channel.progress);
    for (const kept of this.list) kept.sentAfter ??= landmarks;
    return entries;
  }

  /** Takes in the progress of a host's state. */
  confirm(progress: Progress): void {
    for (const kept of this.list) {
      if (!holds(progress, kept.entry)) continue;
      if (kept.entry.user) this.generations.expectFrom(kept.entry.user);
      this.markConfirmed(kept);
    }
  }

  /**
   * Sends a new host all that it lacks, unless it may have had an entry and forgotten that.
   * @param missing the entries that an earlier host has confirmed, and that this host lacks
   */
  sendAgain(missing: readonly Kept[], progress: Progress): void {
    const writes = [...missing, ...this.list].filter(({ source }) => source !== 'action');
    this.list = new Set();
    for (const kept of writes) {
      const isUncertain = mayHaveForgotten(progress, writerOf(kept.entry), kept.sentAfter);
      if (!isUncertain) this.list.add(kept);
      else if (kept.source === 'own') this.log.lose(writerForgotten());
    }
    const own = missing.filter(({ source }) => source === 'own');
    this.generations.expectAgain(own.flatMap(({ entry }) => entry.stamp?.users ?? []));

    // What has left the outbox was made before all that is still in it.
    const again = [...this.list].filter(({ isQueued }) => !isQueued);
    this.channel.outbox.addFirst(again.flatMap((kept) => this.requestFor(kept) ?? []));
  }

  /** Replaces each of this window's writes with what a logout has left of it, which may be nothing. */
  trim(rest: (entry: Entry, isConfirmed: boolean) => Entry | undefined): void {
    for (const list of [this.log.unsaved, this.list]) {
      for (const kept of list) {
        const entry = kept.source === 'own' ? rest(kept.entry, list !== this.list) : kept.entry;
        if (entry) kept.entry = entry;
        else list.delete(kept);
      }
    }
  }

  /** Sets the whole log aside as a session ends, until it is known whom the next host takes this child for. */
  suspend(subject: string | null): void {
    const [unsaved, unconfirmed] = [[...this.log.unsaved], [...this.list]];
    this.suspended = {
      subject,
      unsaved,
      unconfirmed,
      restoreGenerations: this.generations.forget(),
    };
    this.log.clear();
  }

  /** @param subject whom the host takes this child for, or nothing if the child has moved to another room */
  endSuspension(subject?: string | null): void {
    const { suspended } = this;
    this.suspended = undefined;
    if (!suspended) return;
    if (suspended.subject === subject) this.resume(suspended);
    else if (suspended.unconfirmed.length > 0) this.report(sessionEnded());
  }

  clear(): void {
    this.list.clear();
  }

  private resume(suspended: Suspended): void {
    for (const kept of suspended.unsaved) this.log.keepUntilSaved(kept);
    for (const kept of suspended.unconfirmed) kept.isQueued = false;
    this.list = new Set([...suspended.unconfirmed, ...this.list]);
    suspended.restoreGenerations();
  }

  private enter(kept: Kept): void {
    this.list.add(kept);
    const request = this.requestFor(kept);
    if (request) this.channel.outbox.add(request);
  }

  /** An entry that cannot be encoded is answered at once, and gives nothing. */
  private requestFor(kept: Kept): NewRequest | undefined {
    let action: WireAction;
    try {
      const sent = { entry: this.stamped(kept), sentAfter: kept.sentAfter };
      action = encodeEntry(sent, this.channel.codec);
    } catch (error) {
      this.answer(kept, { status: 'failed', error }, false);
      return undefined;
    }
    kept.isQueued = true;
    return {
      kind: 'write',
      action,
      willSend: () => this.markSent(kept),
      settle: (outcome, receipt) => this.answer(kept, outcome, !!receipt),
    };
  }

  /** An entry from before the first state gets its generations once, when it first leaves this window. */
  private stamped(kept: Kept): Entry {
    const stamp = this.generations.completed(kept.entry.stamp);
    if (stamp !== kept.entry.stamp) kept.entry = { ...kept.entry, stamp };
    return kept.entry;
  }

  private markSent(kept: Kept): boolean {
    kept.isQueued = false;
    kept.sentAfter ??= landmarksIn(this.channel.progress);
    this.stamped(kept);
    return this.list.has(kept);
  }

  /** A write that changed nothing is in no patch, and one that was refused will never be saved. */
  private answer(kept: Kept, outcome: Outcome, willBeSaved: boolean): void {
    if (willBeSaved && this.list.has(kept)) this.markConfirmed(kept);
    this.list.delete(kept);
    kept.onAnswer?.(outcome);
  }

  /** Other windows have heard of the entry's mirrored action by now, and must not hear of it again. */
  private markConfirmed(kept: Kept): void {
    this.list.delete(kept);
    if (kept.entry.action) kept.entry = { ...kept.entry, action: undefined };
    if (kept.entry.slices.length > 0) this.log.keepUntilSaved(kept);
  }
}
