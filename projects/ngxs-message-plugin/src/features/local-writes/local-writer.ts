/*
 * The child's side of local writes: ties a `Writer` to the store.
 *
 * A handler's write comes to `take`, which leaves out the local fields and hands the rest to the writer.
 * A host's state comes to `receive`. The store then asks `shown` for the slices to show: the host's,
 * with the writes that it has not confirmed, and with this window's local fields.
 */

import { inject, untracked } from '@angular/core';
import {
  endsAnything,
  type GenerationNews,
  GenerationTracker,
  type HostUpdate,
  type ProgressRows,
  type Reset,
  resetsSlice,
  sessionEnded,
  type State,
  SyncError,
  Writer,
} from '../../../core';
import { CHILD_SIDE, HostSlices, type OwnWrites } from '../../child';
import {
  advice,
  ConnectionState,
  injectHandlerCancelling,
  injectLazily,
  injectResetOf,
  LOCAL_FIELDS,
  Locality,
  outsideAngularClock,
  StartUp,
} from '../../context';
import { type ActionMatcher, matcherOf, Ngxs, type Write } from '../../ngxs';
import { mirrorOwnActions } from './mirror-own-actions';
import type { MirroredEvent } from './options';

export class LocalWriter implements OwnWrites {
  isOn = true;

  private readonly child = injectLazily(CHILD_SIDE);
  private readonly hostSlices = inject(HostSlices);
  private readonly state = inject(Ngxs).state;
  private readonly connection = inject(ConnectionState);
  private readonly generations = inject(GenerationTracker);
  private readonly startUp = inject(StartUp, { optional: true });
  private readonly locality = inject(Locality);
  private readonly localFields = inject(LOCAL_FIELDS);
  private readonly resetOf = injectResetOf();
  private readonly cancelHandlers = injectHandlerCancelling();
  private readonly isHostAction: (type: string) => boolean;
  /** Slices whose class was loaded after the host had dropped them, which start from their defaults. */
  private readonly reloaded = new Set<string>();

  readonly writer = new Writer({
    clock: outsideAngularClock(),
    generations: this.generations,
    channel: () => this.child().channel,
    defaults: () => this.localFields.omitFrom(this.state.defaults),
    report: (error) => this.connection.observer.error(error),
    onChange: () => this.child().refresh(),
    onPending: (count) => untracked(() => this.connection.pendingWrites.set(count)),
  });

  constructor(hostActions?: readonly ActionMatcher[]) {
    this.isHostAction = matcherOf(hostActions);
    mirrorOwnActions(this);
  }

  attach(): void {
    this.writer.attach();
  }

  runs(type: string): boolean {
    return this.isOn && !this.isHostAction(type);
  }

  take(write: Write): boolean {
    const { current, cause, isInit } = write;
    const next = write.next ?? {};
    if (isInit) {
      for (const slice of Object.keys(next)) {
        if (!Object.hasOwn(current, slice) && this.isShared(slice)) this.reloaded.add(slice);
      }
      this.keepInitialValues(next);
      return false;
    }
    if (cause ? !this.runs(cause.type) : !this.isOn) return false;

    const reset = this.placedInTime(this.resetOf(write), write);
    const before = this.localFields.omitFrom(current);
    const after = this.localFields.omitFrom(next);
    const slices = changedSlices(before, after, reset.slices).filter((slice) =>
      this.isShared(slice),
    );
    // A slice that has been written is the host's to decide, should it refuse the write.
    for (const slice of slices) this.hostSlices.claim(slice);
    const yields = this.startUp?.hasSkippedWait && !this.hostSlices.received;
    this.writer.write({ before, after, slices, reset, yields });
    for (const slice of this.reloaded) if (!Object.hasOwn(next, slice)) this.reloaded.delete(slice);
    return true;
  }

  receive(update: HostUpdate): readonly string[] {
    const { state, news, host } = update;
    if (host) this.isOn = !!host.mayWrite;
    for (const slice of Object.keys(state)) this.reloaded.delete(slice);
    if (!this.isOn) {
      this.giveUpWrites(host?.mayWrite);
      return [];
    }
    const ended = news ? this.endGenerations(news) : [];
    this.keepInitialValues(this.state.current);
    this.writer.receive(update);
    return ended;
  }

  shown(fromHost: State, own: State): State {
    const shared = this.isOn ? this.withOwnWrites(fromHost, own) : fromHost;
    return this.localFields.addTo(shared, own);
  }

  send(event?: MirroredEvent): SyncError | undefined {
    if (this.writer.send(event)) return undefined;
    return new SyncError('limit', 'Too many writes are waiting for the host.', {
      mayHaveRun: false,
    });
  }

  stopping(): void {
    if (!this.isOn || !this.hostSlices.received) return;
    this.writer.send();
    if (this.connection.isClosing) this.child().channel.sendDespiteSilence();
  }

  forget(): void {
    const count = this.writer.clear();
    this.reloaded.clear();
    this.cancelHandlers(() => true);
    for (const slice of Object.keys(this.state.current)) this.hostSlices.claim(slice);
    this.hostSlices.received ??= {};
    if (count > 0) this.connection.observer.error(sessionEnded());
  }

  becomeHost(): ProgressRows {
    this.reloaded.clear();
    return this.writer.becomeHost();
  }

  /** A window that has not seen the state cannot say whom it logs out. It means whoever is logged in by then. */
  private placedInTime(reset: Reset, { at = Date.now() }: Write): Reset {
    if (!endsAnything(reset) || !this.connection.lacksState) return reset;
    const madeAt = reset.madeAt ?? at;
    this.generations.seeUntil(madeAt);
    if (reset.kept ?? reset.only) this.generations.expectAnyUser();
    return { ...reset, madeAt };
  }

  private isShared(slice: string): boolean {
    return !this.locality.isLocalSlice(slice);
  }

  /** @param mayWrite is `undefined` from a host that takes nobody's writes */
  private giveUpWrites(mayWrite?: boolean): void {
    const code = mayWrite === false ? 'forbidden' : 'unsupported';
    const why =
      mayWrite === false ? 'takes no writes from this window' : 'has no withLocalWrites()';
    const message = `The host ${why}, so actions are forwarded.${advice('local-writes')}`;
    this.connection.reportOnce(new SyncError(code, message));
    const count = this.writer.clear();
    if (count === 0) return;
    const loss = new SyncError(code, 'What this window wrote before it met that host is undone.');
    this.child().channel.log.lose(loss);
  }

  /** A slice that is gone is absent, as it is in the window that removed it. */
  private withOwnWrites(fromHost: State, own: State): State {
    const { dropped } = this.hostSlices;
    const view = this.writer.viewOver(this.localFields.omitFrom(own));
    const isGone = (slice: string): boolean =>
      this.writer.isRemoving(slice) || (dropped.has(slice) && !this.reloaded.has(slice));
    const kept = Object.entries(fromHost).filter(
      ([slice]) => Object.hasOwn(view, slice) || !isGone(slice),
    );
    return { ...Object.fromEntries(kept), ...view };
  }

  /** What `ngxsOnInit` sets gives way to the host's value, but stands where the host has none. */
  private keepInitialValues(state: State): void {
    if (!this.hostSlices.received) return;
    const entries = Object.entries(this.localFields.omitFrom(state));
    const newToHost = entries.filter(([slice]) => !this.hostSlices.isKnownToHost(slice));
    this.writer.amendSeeds(Object.fromEntries(newToHost));
  }

  /**
   * Cancels the handlers of the slices that have a new generation, and returns those slices. Where this
   * window is making the same reset, it is the window that logged out, and runs as with no plugin.
   */
  private endGenerations(news: GenerationNews): string[] {
    const { current, defaults } = this.state;
    const { pendingReset } = this.writer;
    const isOwnReset = (slice: string): boolean =>
      resetsSlice(pendingReset, slice) && (!news.isUserGone || news.isUserAgreed);
    const ended = Object.keys({ ...defaults, ...current }).filter(
      (slice) => this.isShared(slice) && news.isEnded(slice) && !isOwnReset(slice),
    );
    this.cancelHandlers((slice) => ended.includes(slice) && news.isEndedByOthers(slice));
    // A lazy slice that the host never had, and that this window has only restored, ends too.
    for (const slice of ended) this.hostSlices.claim(slice);
    return ended;
  }
}

/** A reset counts even where it leaves the shared part as it was. */
function changedSlices(before: State, after: State, resets: readonly string[]): string[] {
  const slices: string[] = [];
  for (const slice in after) {
    if (!Object.is(before[slice], after[slice]) || resets.includes(slice)) slices.push(slice);
  }
  for (const slice in before) if (!(slice in after)) slices.push(slice);
  return slices;
}
