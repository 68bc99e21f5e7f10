/*
 * Turns a window's writes into entries of its log, and keeps the view of the state that has them on top.
 *
 * One entry is on its way at a time, and the writes that are made meanwhile fold into the next. So a
 * child that is cut off stays small. `unconfirmed.ts` has a worked example.
 */

import type { Clock } from '../clock';
import type { GenerationNews } from '../generations/known-generations';
import type { GenerationTracker } from '../generations/tracker';
import { Job } from '../job';
import { MAX_NUMBERED_WRITES } from '../limits';
import { sliceOf } from '../merge/slice-write';
import type { Outcome, State } from '../protocol/endpoint';
import { type Entry, resetOfEntry, type SentEntry, writerOf } from '../protocol/entry';
import { combineResets, endsAnything, NO_RESET, type Reset } from '../protocol/generations';
import type { StateHistory } from '../protocol/history';
import type { WriteFault } from '../protocol/messages';
import type { ProgressRows } from '../protocol/progress';
import { conflictAt, isStaleWrite, staleWriteTo } from '../protocol/write-fault';
import { randomId } from '../random-id';
import { SyncError, toSyncError } from '../sync-error';
import { oncePerPath } from '../values/path';
import type { Omission } from '../values/prune';
import { mapSlices } from '../values/slices';
import type { WriteChannel } from './child';
import { Folding } from './folding';
import type { HostUpdate } from './follower';
import { withLogoutResets } from './logout-resets';
import { redact } from './redact';
import { StaleWrites } from './stale-writes';
import {
  add,
  amendSeeds,
  countOf,
  type Describe,
  describeDraft,
  type Edit,
  isWrittenTo,
  NO_DRAFT,
  NOTHING_UNCONFIRMED,
  rebase,
  type RebaseContext,
  reportSentConflicts,
} from './unconfirmed';
import { UnsendableValues } from './unsendable-values';
import { WriteLog } from './write-log';

export interface WriterOptions {
  readonly clock: Clock;
  readonly generations: GenerationTracker;
  /** Is not called before there is something to send, or a state from a host. */
  readonly channel: () => WriteChannel;
  /** The declared defaults of the slices. */
  readonly defaults: () => State;
  /** Hears of a write that did not count as it was made, unless it was lost whole. The log reports those. */
  readonly report: (error: SyncError) => void;
  /** The view has changed, other than by `write` or `receive`. */
  readonly onChange: () => void;
  readonly onPending: (count: number) => void;
}

export class Writer {
  private readonly by = `${randomId().slice(0, 8)}.${randomId().slice(0, 10)}`;
  readonly name = writerOf({ by: this.by });

  private readonly sending: Job;
  private readonly unsendable: UnsendableValues;
  private readonly folding: Folding;
  private writeLog?: WriteLog;
  private writes = NOTHING_UNCONFIRMED;
  private lastNumber = 0;
  /** Up to this number, this window has reported its stale writes itself. */
  private lastReportedStale = 0;
  /** Of the last state that a host sent. There is none before the first. */
  private history?: StateHistory;

  private readonly describe: Describe = (slice, draft, value) =>
    this.unsendable.describe(slice, draft, value);

  constructor(private readonly options: WriterOptions) {
    this.sending = new Job(options.clock, () => this.sendIfDue());
    const onOmit = oncePerPath(({ code, path, reason }: Omission) =>
      this.report({ code, path, reason: `is left out: it ${reason}` }),
    );
    this.unsendable = new UnsendableValues(() => options.channel().codec, onOmit);
    this.folding = new Folding(options.channel, this.describe);
  }

  /** Joins the child's log. That has to happen before the child starts, and does as soon as there is an entry. */
  attach(): WriteLog {
    const { channel, generations, report } = this.options;
    this.writeLog ??= new WriteLog(channel(), generations, report);
    return this.writeLog;
  }

  /** What this window's unconfirmed writes put an end to, as one. */
  get pendingReset(): Reset {
    const { sent, draft } = this.writes;
    return [...sent.map(resetOfEntry), draft.reset].reduce(combineResets, NO_RESET);
  }

  /** The last unconfirmed entry that puts an end to something. */
  get pendingLogout(): Entry | undefined {
    return this.writes.sent.filter((entry) => endsAnything(resetOfEntry(entry))).at(-1);
  }

  /** Takes note of a change of the state. It does the least that it can, as a dispatch waits for it. */
  write(change: Edit): void {
    if (change.slices.length === 0) return;
    const { generations, defaults } = this.options;
    const { before, after } = change;
    // A reset of some fields is sent as those fields alone, so no other write can fold into it.
    if (!change.reset.only !== !this.writes.draft.reset.only) this.seal();

    const reset = generations.withUserChange(change.reset, before, after);
    const isTimed = endsAnything(reset) || reset.logsIn;
    const timed = isTimed ? { madeAt: generations.now(), ...reset } : reset;
    const edit = withLogoutResets(
      Object.assign({}, change, { reset: timed }),
      this.writes,
      defaults,
    );
    generations.expect(before, after);
    for (const slice of edit.slices) {
      this.unsendable.noteChange(slice, sliceOf(before, slice), sliceOf(after, slice));
    }

    this.folding.note(this.writes, edit);
    this.writes = add(this.writes, edit, this.describe);
    if (this.folding.isCheckDue) this.splitIfTooLarge();
    this.showCount();
    this.sending.soon();
  }

  /** @param own the window's values of the slices that the host does not have */
  amendSeeds(own: State): void {
    this.splitIfTooLarge();
    this.writes = amendSeeds(this.writes, own);
  }

  receive({ state, history, news, host }: HostUpdate): void {
    this.splitIfTooLarge();
    this.history = history;
    if (news) this.dropStale(news);
    this.rebase(state);
    // At once, so that a tab that is starting sees that it has something to wait for.
    if (host) this.sending.now();
  }

  /** The shared slices that this window shows in place of `own`, whose unsendable values stay. */
  viewOver(own: State): State {
    const { shown, draft } = this.writes;
    return mapSlices(shown, (value, slice) =>
      this.unsendable.restore(slice, value, sliceOf(own, slice), draft.slices.has(slice)),
    );
  }

  /** Whether a write that is not confirmed has removed a slice. */
  isRemoving(slice: string): boolean {
    const { shown, confirmed } = this.writes;
    if (Object.hasOwn(shown, slice)) return false;
    return Object.hasOwn(confirmed, slice) || isWrittenTo(this.writes, slice);
  }

  /**
   * Sends the writes so far, so that what is dispatched next comes after them. Returns false if there
   * are too many on their way.
   * @param action one of the `mirrorActions`, which travels with its effects
   */
  send(action?: Entry['action']): boolean {
    if (this.writes.draft.count === 0 && !action) return true;
    if (this.writes.sent.length >= MAX_NUMBERED_WRITES) return false;
    this.seal(action);
    return true;
  }

  /**
   * This window's writes, as they may be stored.
   * @param mask hides the fields that must not be, if there are any
   */
  storable(mask?: (state: State) => State): SentEntry[] {
    const { sent, confirmed } = this.writes;
    const requests = this.attach().writes('own');
    if (!mask) return requests;
    const unconfirmed = requests.slice(requests.length - sent.length);
    return redact(unconfirmed, confirmed, mask, this.rebaseContext());
  }

  /** Forgets every write. Returns how many of them the log still held, or had yet to get. */
  clear(): number {
    const log = this.attach();
    const count = countOf({ ...this.writes, sent: log.pending });
    log.trim(() => undefined);
    this.sending.cancel();
    this.folding.forget();
    this.history = undefined;
    this.writes = NOTHING_UNCONFIRMED;
    this.showCount();
    return count;
  }

  /**
   * This window is the host from now on, and its view is the state. This begins the generations that its
   * writes end, and returns the progress of that state.
   */
  becomeHost(): ProgressRows {
    const { generations } = this.options;
    const { confirmed, shown } = this.writes;
    reportSentConflicts(this.writes, this.rebaseContext());
    generations.raise(generations.withUserChange(this.pendingReset, confirmed, shown));
    const own: ProgressRows = this.lastNumber > 0 ? [[this.name, this.lastNumber]] : [];
    const progress = [...(this.history?.progress ?? []), ...own];
    this.clear();
    return progress;
  }

  private sendIfDue(): void {
    const { sent, draft } = this.writes;
    // Until the host's state is here, every slice has to go with its seed. A reset does not wait for that
    // state, as it must not count as made after a login which that state brings.
    const isDue = this.history ? sent.length === 0 : endsAnything(draft.reset);
    if (isDue) this.send();
  }

  private seal(action?: Entry['action']): void {
    this.splitIfTooLarge();
    this.sealWhole(action);
  }

  private sealWhole(action?: Entry['action']): void {
    const { generations } = this.options;
    const { count, reset } = this.writes.draft;
    const slices = describeDraft(this.writes, this.describe);
    this.writes = { ...this.writes, draft: NO_DRAFT };
    if (slices.length === 0 && !action) return this.showCount();

    this.lastNumber++;
    const { by, lastNumber: number } = this;
    const { kept, endsUser, madeAt } = reset;
    const user = generations.userOf(this.writes.shown);
    const stamp = generations.stamp();
    const entry = { by, number, stamp, slices, kept, endsUser, madeAt, action, count, user };
    this.writes = { ...this.writes, sent: [...this.writes.sent, entry] };
    this.attach().add(entry, (outcome) => this.settle(number, outcome));
  }

  /** Makes the latest writes again, each as an entry of its own. The last stays the draft. */
  private splitIfTooLarge(): void {
    const excess = this.folding.takeExcess(this.writes);
    if (!excess) return;
    this.writes = excess.before;
    for (const edit of excess.edits) {
      this.sealWhole();
      this.writes = add(this.writes, edit, this.describe);
    }
  }

  private dropStale(news: GenerationNews): void {
    const stale = new StaleWrites(news);
    this.attach().trim((entry, isConfirmed) => stale.restOf(entry, isConfirmed));
    this.writes = stale.withRestOfDraft(this.writes);
    if (stale.dropped.size > 0) this.lastReportedStale = this.lastNumber;
    for (const slice of stale.dropped) this.report(staleWriteTo(slice));
  }

  private settle(number: number, outcome: Outcome): void {
    const { log } = this.options.channel();
    const entry = this.writes.sent.find((sent) => sent.number === number);
    if (entry) {
      this.splitIfTooLarge();
      this.rebase(this.writes.confirmed);
    }
    if (entry?.slices.length) this.options.onChange();
    if (this.writes.draft.count > 0) this.sending.soon();
    if (outcome.status === 'failed') {
      const { code, message } = toSyncError(outcome.error, 'malformed', 'The host cannot merge it');
      log.lose(new SyncError(code, `A write is undone. ${message}`));
    } else {
      for (const fault of outcome.faults ?? []) {
        if (!isStaleWrite(fault) || number > this.lastReportedStale) this.report(fault);
      }
    }
  }

  private rebase(hostState: State): void {
    const channel = this.options.channel();
    const next = rebase(this.writes, hostState, this.attach().pending, this.rebaseContext());
    for (const [slice, value] of Object.entries(next.confirmed)) {
      if (!Object.is(value, hostState[slice])) channel.substitute(slice, value);
    }
    if (this.history && countOf(next) === 0) this.options.generations.expectOnly(hostState);
    this.writes = next;
    this.showCount();
  }

  private showCount(): void {
    this.options.onPending(countOf(this.writes) + (this.writeLog?.suspendedCount ?? 0));
  }

  private rebaseContext(): RebaseContext {
    return {
      describe: this.describe,
      defaults: this.options.defaults(),
      dropped: this.history?.dropped ?? new Set(),
      types: this.options.channel().codec.types,
      onConflict: (path, isLost) => this.report(conflictAt(path, isLost)),
    };
  }

  /** Later, as a listener may dispatch, which must not happen in the middle of a rebase. */
  private report({ code, path, reason }: WriteFault): void {
    const error = new SyncError(code, `The write to ${path} ${reason}.`, { path });
    // After a conflict or an omission the host has still taken the write.
    const isTaken = code === 'conflict' || code === 'not-serializable';
    if (isTaken) this.options.clock.defer(() => this.options.report(error));
    else this.options.channel().log.lose(error);
  }
}
