import type { Clock } from '../clock';
import type { GenerationNews, GenerationTracker } from '../generations/tracker';
import { Job } from '../job';
import { MAX_NUMBERED_WRITES } from '../limits';
import { nameOfWriter, sliceOf } from '../merge/slice-write';
import type { Outcome, State } from '../protocol/endpoint';
import { endsAnything, resetsSlice } from '../protocol/generations';
import type { WriteFault } from '../protocol/messages';
import { conflictAt, isStaleWrite, staleWriteTo } from '../protocol/write-fault';
import { randomId } from '../random-id';
import { SyncError, toSyncError } from '../sync-error';
import { oncePerPath } from '../values/path';
import type { Omission } from '../values/prune';
import { areEqual } from '../values/reuse';
import { mapSlices } from '../values/slices';
import type { WriteChannel } from './child';
import type { HostUpdate } from './follower';
import { OwnResets, type PendingReset } from './own-resets';
import { dropStaleWrites } from './stale-writes';
import {
  add,
  amendSeeds,
  countOf,
  type Describe,
  type Edit,
  isWrittenTo,
  NOTHING_UNCONFIRMED,
  rebase,
  seal,
  type SentWrite,
  type Unconfirmed,
} from './unconfirmed';
import { UnsendableValues } from './unsendable-values';

export interface WriterOptions {
  readonly clock: Clock;
  readonly generations: GenerationTracker;
  /** Is not called before there is something to send, or a state from a host. */
  readonly channel: () => WriteChannel;
  /** The declared defaults of the slices. */
  readonly defaults: () => State;
  readonly report: (error: SyncError) => void;
  /** The view has changed, other than by `write` or `receive`. */
  readonly onChange: () => void;
  readonly onPending: (count: number) => void;
}

/**
 * Holds a window's `Unconfirmed` writes, and decides when they leave. One write is on its way at a time,
 * and those made meanwhile fold into the next. So a child that is cut off stays small.
 */
export class Writer {
  /** The writer's name, which every peer sees, and then its secret. */
  private readonly by = `${randomId().slice(0, 8)}.${randomId().slice(0, 10)}`;
  private readonly sending: Job;
  private readonly unsendable: UnsendableValues;
  private writes = NOTHING_UNCONFIRMED;
  private lastNumber = 0;
  private readonly resets = new OwnResets();
  /** Up to this number, this window has reported its stale writes itself. */
  private lastReportedStale = 0;
  /** Of the last state that a host sent. There is none before the first. */
  private known?: { readonly dropped: ReadonlySet<string> };

  private readonly describe: Describe = (slice, draft, value) =>
    this.unsendable.describe(slice, draft, value);

  constructor(private readonly options: WriterOptions) {
    this.sending = new Job(options.clock, () => {
      // Until the host's state is here, every slice would have to go with its seed.
      if (this.known && this.writes.sent.length === 0) this.send();
    });
    const onOmit = oncePerPath(({ code, path, reason }: Omission) =>
      this.report({ code, path, reason: `is left out: it ${reason}` }),
    );
    this.unsendable = new UnsendableValues(() => options.channel().codec, onOmit);
  }

  get pendingReset(): PendingReset | undefined {
    const { lastNumber: number, total: reset } = this.resets;
    return number === undefined ? undefined : { reset, writer: nameOfWriter(this.by), number };
  }

  /**
   * Takes note of a change of the state. It does the least that it can, as a dispatch waits for it.
   * @param kept is given if the change is a wipe
   */
  write(change: Edit, kept?: readonly string[]): void {
    if (change.slices.length === 0) return;
    const { generations } = this.options;
    const number = this.lastNumber + 1;
    const endsUser = generations.endsUser(change.before, change.after);
    generations.expect(change.before, change.after);
    const isWithLogout = endsUser || this.resets.of(number).endsUser;
    const edit = isWithLogout ? this.asWhole(change) : this.withLateResets(change);
    const reset = { slices: edit.resets, kept, endsUser };
    if (endsAnything(reset)) this.resets.add(number, reset);
    for (const slice of edit.slices) {
      this.unsendable.noteChange(slice, sliceOf(edit.before, slice), sliceOf(edit.after, slice));
    }
    this.update(add(this.writes, edit, this.describe));
    this.sending.soon();
  }

  /** @param own the window's values of the slices that the host does not have */
  amendSeeds(own: State): void {
    this.writes = amendSeeds(this.writes, own);
  }

  /** Whether a write that is not confirmed has reset a slice. */
  isResetting(slice: string): boolean {
    return resetsSlice(this.resets.total, slice);
  }

  receive({ state, history, news, host }: HostUpdate): void {
    this.known = { dropped: history.dropped };
    const lastConfirmed = history.progress.get(nameOfWriter(this.by)) ?? 0;
    const isDone = ({ number }: SentWrite): boolean => number <= lastConfirmed;
    if (news) this.dropStale(news, isDone);
    this.rebase(state, isDone);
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
    return !Object.hasOwn(this.writes.shown, slice) && isWrittenTo(this.writes, slice);
  }

  /**
   * Sends the writes so far, so that what is dispatched next comes after them. Returns false if there
   * are too many on their way.
   * @param event one of the `mirrorActions`, which travels with its effects
   */
  send(event?: unknown): boolean {
    if (this.writes.draft.count === 0 && !event) return true;
    if (this.writes.sent.length >= MAX_NUMBERED_WRITES) return false;
    this.lastNumber++;
    const number = this.lastNumber;
    const settle = (outcome: Outcome): void => this.settle(number, outcome);
    this.writes = seal(this.writes, number, this.describe);
    const { slices } = this.writes.sent.at(-1) as SentWrite;
    if (slices.length === 0 && !event) {
      settle({ status: 'done' });
    } else {
      const { kept, endsUser } = this.resets.of(number);
      const extras = { ...(kept && { kept }), ...(endsUser && { endsUser }) };
      const write = { by: this.by, n: number, slices, ...extras, ...(!!event && { event }) };
      const isWanted = (): boolean => this.writes.sent.some((sent) => sent.number === number);
      this.options.channel().sendWrite(write, settle, isWanted);
    }
    return true;
  }

  /** Forgets every write. Returns how many there were. */
  clear(): number {
    const count = countOf(this.writes);
    this.resets.keepOnly(() => false);
    this.sending.cancel();
    this.known = undefined;
    this.update(NOTHING_UNCONFIRMED);
    return count;
  }

  /**
   * Another window may be writing for the old user at this moment. So a write that changes the user
   * replaces its slices whole, and also those that are at their defaults, as a logout would leave them.
   */
  private asWhole(edit: Edit): Edit {
    const { shown, draft } = this.writes;
    const blank = this.atDefaults(Object.keys(shown), edit.after);
    const slices = [...new Set([...edit.slices, ...draft.slices.keys(), ...blank])];
    return { ...edit, slices, resets: slices };
  }

  /**
   * A logout may clear a slice only after an `await`. Until the host has confirmed the logout, this window
   * has not seen the last rows of the old user, so removing only the rows that it sees would leave those.
   */
  private withLateResets(edit: Edit): Edit {
    if (!this.resets.endsUser) return edit;
    const cleared = this.atDefaults(edit.slices, edit.after);
    return { ...edit, resets: [...new Set([...edit.resets, ...cleared])] };
  }

  private atDefaults(slices: readonly string[], state: State): string[] {
    const defaults = this.options.defaults();
    return slices.filter((slice) => areEqual(sliceOf(state, slice), sliceOf(defaults, slice)));
  }

  private dropStale(news: GenerationNews, isDone: (write: SentWrite) => boolean): void {
    const { writes, dropped } = dropStaleWrites(this.writes, news, isDone);
    this.writes = writes;
    if (news.isUserGone) this.resets.keepOnly(() => false);
    if (dropped.size > 0) this.lastReportedStale = this.lastNumber;
    for (const slice of dropped) this.report(staleWriteTo(slice));
  }

  /** A write that changed nothing, or was refused, is in no patch. */
  private settle(number: number, outcome: Outcome): void {
    const isThisWrite = (write: SentWrite): boolean => write.number === number;
    const write = this.writes.sent.find(isThisWrite);
    if (write) this.rebase(this.writes.confirmed, isThisWrite);
    if (write?.slices.length) this.options.onChange();
    if (this.writes.draft.count > 0) this.sending.soon();
    if (outcome.status === 'failed') {
      const { code, message } = toSyncError(outcome.error, 'malformed', 'The host cannot merge it');
      this.options.report(new SyncError(code, `A write is undone. ${message}`));
    } else {
      for (const fault of outcome.faults ?? []) {
        if (!isStaleWrite(fault) || number > this.lastReportedStale) this.report(fault);
      }
    }
  }

  private rebase(hostState: State, isDone: (write: SentWrite) => boolean): void {
    const channel = this.options.channel();
    const next = rebase(this.writes, hostState, isDone, {
      describe: this.describe,
      defaults: this.options.defaults(),
      dropped: this.known?.dropped ?? new Set(),
      types: channel.codec.types,
      onConflict: (path, isLost) => this.report(conflictAt(path, isLost)),
    });
    for (const [slice, value] of Object.entries(next.confirmed)) {
      if (!Object.is(value, hostState[slice])) channel.substitute(slice, value);
    }
    const oldest = next.sent.at(0)?.number ?? this.lastNumber + 1;
    this.resets.keepOnly((number) => number >= oldest);
    if (this.known && countOf(next) === 0) this.options.generations.expectOnly(hostState);
    this.update(next);
  }

  private update(writes: Unconfirmed): void {
    this.writes = writes;
    this.options.onPending(countOf(writes));
  }

  /** Later, as a listener may dispatch, which must not happen in the middle of a rebase. */
  private report({ code, path, reason }: WriteFault): void {
    const error = new SyncError(code, `The write to ${path} ${reason}.`, { path });
    this.options.clock.defer(() => this.options.report(error));
  }
}
