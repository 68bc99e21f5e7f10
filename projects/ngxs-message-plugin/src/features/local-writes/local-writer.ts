import { inject, untracked } from '@angular/core';
import { type ActionContext, Actions } from '@ngxs/store';
import { encodeAction, fieldsOf, prune, type State, SyncError, Writer } from '../../../core';
import { CHILD_SIDE, type OwnWrites } from '../../child';
import {
  advice,
  ConnectionState,
  LOCAL_FIELDS,
  Locality,
  outsideAngularClock,
  SETTINGS,
} from '../../context';
import { type ActionMatcher, matcherOf, Ngxs, outcomeOf, typeOf, type Write } from '../../ngxs';
import type { MirroredEvent } from './options';
import { injectResetsOf } from './resets';

/** The child's side of local writes: ties a `Writer` to the store. */
export class LocalWriter implements OwnWrites {
  lastRefusal?: SyncError;

  private readonly side = inject(CHILD_SIDE);
  private readonly ngxs = inject(Ngxs);
  private readonly connection = inject(ConnectionState);
  private readonly locality = inject(Locality);
  private readonly localFields = inject(LOCAL_FIELDS);
  private readonly resetsOf = injectResetsOf();
  private readonly isHostAction: (type: string) => boolean;
  /** A slice that has been written is the host's to decide, should it refuse the write. */
  private readonly claim = (slice: string): boolean =>
    !this.locality.isLocalSlice(slice) && !!this.side.store.hostSlices.add(slice);
  /** Slices whose class was loaded after the host had dropped them, which start from their defaults. */
  private readonly reloaded = new Set<string>();
  private dropped?: ReadonlySet<string>;
  /** Until a host turns out not to take this window's writes. */
  private isOn = true;

  private readonly writer = new Writer({
    clock: outsideAngularClock(),
    child: () => this.side.forwarder.child,
    defaults: () => this.localFields.omitFrom(this.ngxs.state.defaults),
    report: (error) => this.report(error),
    onChange: () => this.side.store.refresh(),
    onPending: (count) => untracked(() => this.connection.pendingWrites.set(count)),
  });

  constructor(hostActions?: readonly ActionMatcher[]) {
    this.isHostAction = matcherOf(hostActions);
    this.side.store.ownWrites = this;
    const { mirrorActions } = inject(SETTINGS);
    if (!mirrorActions) return;
    const isMirrored = matcherOf(mirrorActions);
    new Actions().subscribe(
      (context) => isMirrored(typeOf(context.action)) && this.mirror(context),
    );
  }

  runs(type: string): boolean {
    return this.isOn && !this.isHostAction(type);
  }

  take(write: Write): boolean {
    const { next, current, cause, isInit } = write;
    if (isInit) {
      for (const slice in next) {
        if (!(slice in current) && !this.locality.isLocalSlice(slice)) this.reloaded.add(slice);
      }
      this.keepInitialValues(next ?? {});
      return false;
    }
    if (cause ? !this.runs(cause.type) : !this.isOn) return false;
    const before = this.localFields.omitFrom(current);
    const after = this.localFields.omitFrom(next ?? {});
    this.writer.write(before, after, this.claim, this.resetsOf(write));
    for (const slice of this.reloaded) if (!next || !(slice in next)) this.reloaded.delete(slice);
    return true;
  }

  received(state: State): readonly string[] {
    const { child } = this.side.forwarder;
    const { link, mirror } = child.follower;
    child.onStop ??= () => {
      this.writer.send();
      if (!this.connection.isClosing) return;
      // This is the last chance. A host that is busy gets them when it is done.
      link.liveness.reset();
      child.outbox.resume();
    };
    // With no link the state is from a takeover, which leaves this window a host or as it was.
    if (link.host) this.isOn = !!mirror.mayWrite;
    for (const slice of Object.keys(state)) this.reloaded.delete(slice);
    if (this.isOn) {
      this.followWipe();
      this.keepInitialValues(this.ngxs.state.current);
      return this.writer.rebase(state);
    }

    const [code, why] =
      mirror.mayWrite === false
        ? (['forbidden', 'takes no writes from this window'] as const)
        : (['unsupported', 'has no withLocalWrites()'] as const);
    this.connection.reportOnce(
      new SyncError(code, `The host ${why}, so actions are forwarded.${advice('local-writes')}`),
    );
    if (this.writer.clear()) {
      this.report(new SyncError(code, 'What this window wrote before it met that host is undone.'));
    }
    return [];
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

  release(): void {
    const { generations } = this.side.forwarder.child.follower.mirror;
    for (const slice of this.writer.unconfirmedResets) {
      generations.set(slice, (generations.get(slice) ?? 0) + 1);
    }
    this.writer.clear();
    this.reloaded.clear();
    this.dropped = undefined;
  }

  /** After a conflict or an omission the host has still taken the write. */
  private report(error: SyncError): void {
    if (error.code !== 'conflict' && error.code !== 'not-serializable') this.lastRefusal = error;
    this.connection.observer.error(error);
  }

  /** A slice that is gone is absent, as it is in the window that removed it. */
  private withOwnWrites(fromHost: State, own: State): State {
    const { dropped } = this.side.store;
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
    const { received, dropped } = this.side.store;
    if (!received) return;
    const isNewToHost = (slice: string): boolean =>
      !Object.hasOwn(received, slice) && !dropped.has(slice);
    this.writer.amendSeeds(this.localFields.omitFrom(state), isNewToHost);
  }

  /** The window that wiped the state knew nothing of a lazy slice that this one restored from storage. */
  private followWipe(): void {
    const known = this.dropped;
    this.dropped = new Set(this.side.store.dropped);
    if (known && [...this.dropped].some((slice) => !known.has(slice))) {
      Object.keys(this.ngxs.state.current).forEach(this.claim);
    }
  }

  private mirror(context: ActionContext): void {
    const action = context.action as object;
    const type = typeOf(action);
    const outcome = outcomeOf(context);
    const isCutShort = this.ngxs.running.isEnding && outcome?.status !== 'done';
    if (
      !outcome ||
      isCutShort ||
      this.connection.isHost ||
      !this.runs(type) ||
      this.locality.isLocalAction(type)
    ) {
      return;
    }
    const { wire } = this.side.forwarder.child.follower;
    try {
      const fields = fieldsOf(action);
      encodeAction({ type, fields }, wire, 'was not mirrored');
      const error = outcome.status === 'failed' ? prune(outcome.error, wire) : undefined;
      const event: MirroredEvent = { type, fields, status: outcome.status, error };
      const refusal = this.send(event);
      if (refusal) throw refusal;
    } catch (error) {
      this.connection.reportOnce(error as SyncError);
    }
  }
}
