import type { Clock } from '../clock';
import { Job } from '../job';
import { MAX_NUMBERED_WRITES } from '../limits';
import { ABSENT, nameOfWriter, sliceOf, type Write } from '../merge/slice-write';
import { encodeAction } from '../protocol/action-codec';
import type { Outcome, State } from '../protocol/endpoint';
import type { Generations } from '../protocol/generations';
import { WRITE, type WriteFault } from '../protocol/messages';
import { conflictAt } from '../protocol/write-fault';
import { randomId } from '../random-id';
import { SyncError, toSyncError } from '../sync-error';
import { oncePerPath } from '../values/path';
import type { Omission } from '../values/prune';
import { reuse } from '../values/reuse';
import type { Child } from './child';
import { type SliceOptions, UnconfirmedSlice } from './unconfirmed-slice';

export interface WriterOptions {
  readonly clock: Clock;
  readonly child: () => Child;
  /** The declared defaults of the slices. */
  readonly defaults: () => State;
  readonly report: (error: SyncError) => void;
  /** The view has changed, other than by `write` or `rebase`. */
  readonly onChange: () => void;
  readonly onPending: (count: number) => void;
}

/**
 * A child's own writes, from the moment that they are made until the host's state holds them.
 *
 * One is on its way at a time, and those made meanwhile are folded into the next. So a patch costs
 * the same however many there are, and a child that is cut off stays small.
 */
export class Writer {
  private readonly by = `${randomId().slice(0, 8)}.${randomId().slice(0, 10)}`;
  private readonly slices = new Map<string, UnconfirmedSlice>();
  /** For each write that has a number, how many were folded into it. */
  private readonly numbered = new Map<number, number>();
  private readonly sending: Job;
  private readonly sliceOptions: SliceOptions;
  private last = 0;
  private drafted = 0;
  private pending = 0;
  private hasHostState = false;
  /** Those of the last state that a host sent. */
  private generations?: Generations;

  constructor(private readonly options: WriterOptions) {
    // Until the host's state is here, every slice would have to go with its seed.
    this.sending = new Job(
      options.clock,
      () => this.hasHostState && this.numbered.size === 0 && this.send(),
    );
    this.sliceOptions = {
      get codec() {
        return options.child().follower.wire;
      },
      onOmit: oncePerPath(({ code, path, reason }: Omission) =>
        this.report({ code, path, reason: `is left out: it ${reason}` }),
      ),
      onConflict: (path, isLost) => this.report(conflictAt(path, isLost)),
    };
  }

  /** The shared slices that this window shows in place of `own`, whose unsendable values stay. */
  viewOver(own: State): State {
    const present = [...this.slices].filter(([, slice]) => slice.shown !== ABSENT);
    return Object.fromEntries(
      present.map(([name, slice]) => [name, slice.shownOver(sliceOf(own, name))]),
    );
  }

  /**
   * Takes note of a change of the state. It does the least that it can, as a dispatch waits for it.
   * @param resets the slices that the change has reset, whether or not their values differ
   */
  write(
    before: State,
    after: State,
    isShared: (slice: string) => boolean,
    resets: readonly string[] = [],
  ): void {
    let isWrite = false;
    const note = (name: string): void => {
      if (!isShared(name)) return;
      const isReset = resets.includes(name);
      this.sliceNamed(name).write(sliceOf(before, name), sliceOf(after, name), isReset);
      isWrite = true;
    };
    for (const name in after) {
      if (!Object.is(before[name], after[name]) || resets.includes(name)) note(name);
    }
    for (const name in before) if (!(name in after)) note(name);
    if (!isWrite) return;
    this.drafted++;
    this.count(1);
    this.sending.soon();
  }

  /** What a window set as it started stands in the slices that it is about to give the host. */
  amendSeeds(own: State, isNewToHost: (slice: string) => boolean): void {
    for (const [name, slice] of this.slices) {
      if (isNewToHost(name)) slice.amendSeed(sliceOf(own, name));
    }
  }

  get unconfirmedResets(): string[] {
    return [...this.slices].filter(([, slice]) => slice.isResetting).map(([name]) => name);
  }

  /** Whether a write that is not confirmed has removed a slice. */
  isRemoving(name: string): boolean {
    const slice = this.slices.get(name);
    return slice?.shown === ABSENT && !slice.isSettled;
  }

  /** Takes in the host's state, and returns the slices that another window has reset. */
  rebase(state: State): string[] {
    const { mirror, wire, link } = this.options.child().follower;
    const resets = this.takeGenerations(mirror.generations);
    const confirmed = this.forgetUpTo(mirror.progress.get(nameOfWriter(this.by)) ?? 0);
    this.hasHostState = true;
    for (const name of Object.keys(state)) this.sliceNamed(name);
    for (const [name, slice] of this.slices) {
      let value = sliceOf(state, name);
      if (confirmed.has(slice) && value !== ABSENT) {
        // The writer's own objects take the place of their copies, for good.
        value = reuse(slice.shown, value, wire.types);
        mirror.substitute(name, value);
      } else if (!confirmed.has(slice) && Object.is(value, slice.confirmed) && value !== ABSENT) {
        continue;
      }
      slice.confirmed = value;
      if (slice.isSettled) slice.shown = value;
      else this.replay(name, slice);
    }
    // At once, so that a tab that is starting sees that it has something to wait for.
    if (link.host) this.sending.now();
    return resets;
  }

  /**
   * Sends the writes so far, so that what is dispatched next comes after them. Returns false if there
   * are too many on their way.
   */
  send(event?: unknown): boolean {
    if (this.drafted === 0 && !event) return true;
    if (this.numbered.size >= MAX_NUMBERED_WRITES) return false;
    const n = ++this.last;
    const slices = [...this.slices.values()]
      .map((slice) => slice.seal(n))
      .filter((write) => !!write);
    this.numbered.set(n, this.drafted);
    this.drafted = 0;
    const { outbox, follower } = this.options.child();
    const fields = { by: this.by, n, slices, ...(!!event && { event }) } satisfies Write;
    const settle = (outcome: Outcome): void => this.settle(n, outcome);
    try {
      if (slices.length === 0 && !event) settle({ status: 'done' });
      else {
        outbox.add(encodeAction({ type: WRITE, fields }, follower.wire), settle, () =>
          this.numbered.has(n),
        );
      }
    } catch (error) {
      settle({ status: 'failed', error });
    }
    return true;
  }

  /** Forgets every write, and returns whether there was any. */
  clear(): boolean {
    const { pending } = this;
    this.sending.cancel();
    this.slices.clear();
    this.numbered.clear();
    this.generations = undefined;
    this.drafted = 0;
    this.count(-pending);
    return pending > 0;
  }

  /** What a window has set since a reset of its own must outlive the news of that reset. */
  private takeGenerations(latest: Generations): string[] {
    const known = this.generations ?? latest;
    this.generations = new Map(latest);
    return [...latest]
      .filter(([name, generation]) => generation > (known.get(name) ?? 0))
      .map(([name]) => name)
      .filter((name) => !this.slices.get(name)?.isResetting);
  }

  /** A write that changed nothing, or was refused, is in no patch. */
  private settle(n: number, outcome: Outcome): void {
    const undone = this.forgetUpTo(n, n);
    for (const [name, slice] of this.slices) if (undone.has(slice)) this.replay(name, slice);
    if (undone.size > 0) this.options.onChange();
    if (outcome.status !== 'failed') return outcome.faults?.forEach((fault) => this.report(fault));
    const { code, message } = toSyncError(outcome.error, 'malformed', 'The host cannot merge it');
    this.options.report(new SyncError(code, `A write is undone. ${message}`));
  }

  /** Returns the slices that those writes were to. */
  private forgetUpTo(last: number, first = 0): Set<UnconfirmedSlice> {
    const touched = new Set<UnconfirmedSlice>();
    for (const [n, folded] of this.numbered) {
      if (n > last) break;
      if (n < first) continue;
      this.numbered.delete(n);
      this.count(-folded);
      for (const slice of this.slices.values()) if (slice.sent.delete(n)) touched.add(slice);
    }
    if (this.drafted > 0) this.sending.soon();
    return touched;
  }

  private replay(name: string, slice: UnconfirmedSlice): void {
    const { mirror } = this.options.child().follower;
    slice.rebase(sliceOf(this.options.defaults(), name), mirror.dropped.has(name));
    // Nothing is left to differ from the host's value, so this window's objects can stand for it.
    if (slice.isSettled && slice.shown !== ABSENT) {
      mirror.substitute(name, (slice.confirmed = slice.shown));
    }
  }

  private sliceNamed(name: string): UnconfirmedSlice {
    const known = this.slices.get(name);
    if (known) return known;
    const slice = new UnconfirmedSlice(name, this.sliceOptions);
    this.slices.set(name, slice);
    return slice;
  }

  private count(more: number): void {
    this.options.onPending((this.pending += more));
  }

  /** Later, as a listener may dispatch, which must not happen in the middle of a rebase. */
  private report({ code, path, reason }: WriteFault): void {
    const error = new SyncError(code, `The write to ${path} ${reason}.`, { path });
    this.options.clock.defer(() => this.options.report(error));
  }
}
