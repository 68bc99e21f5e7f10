import { inject } from '@angular/core';
import { Store } from '@ngxs/store';
import { defer } from 'rxjs';
import {
  type ChildRequest,
  type Completion,
  define,
  GenerationTracker,
  type HostStore,
  type Outcome,
  type Peer,
  type PlainAction,
  type RoomStatus,
  type SettleRequest,
  type State,
  type Stop,
  type StorageStatus,
  SyncError,
  userHasChanged,
  type Verdict,
  withSlicesOf,
} from '../../core';
import { ConnectionState, LOCAL_FIELDS, Locality, noHandler, STATE_KEEPER } from '../context';
import { ActionFeed, Ngxs, typeOf } from '../ngxs';
import { Admission, SELF } from './admission';
import { WRITE_RECEIVER } from './features';
import { HostResets } from './host-resets';
import { HostRules } from './host-rules';
import { LazyLoader } from './lazy-loader';

/** The NGXS store, as a host sees it. */
export class NgxsHostStore implements HostStore {
  private readonly receiver = inject(WRITE_RECEIVER, { optional: true });
  private readonly keeper = inject(STATE_KEEPER);
  private readonly store = inject(Store);
  private readonly ngxs = inject(Ngxs);
  private readonly feed = inject(ActionFeed);
  private readonly connection = inject(ConnectionState);
  private readonly locality = inject(Locality);
  private readonly localFields = inject(LOCAL_FIELDS);
  private readonly rules = inject(HostRules);
  private readonly generations = inject(GenerationTracker);
  private readonly resets = inject(HostResets);
  private readonly admission = inject(Admission);
  private readonly loader = inject(LazyLoader);
  /** The end of the queue of each peer whose requests wait for a feature to load. */
  private readonly queues = new Map<Peer, Promise<void>>();

  mayWrite(peer: Peer): boolean | undefined {
    return this.receiver?.mayWrite(peer);
  }

  state(): State {
    return this.localFields.omitFrom(this.ngxs.state.current);
  }

  defaults(): State {
    return this.localFields.omitFrom(this.ngxs.state.defaults);
  }

  watch(onChange: () => void): Stop {
    const subscription = this.store.subscribe(onChange);
    return () => subscription.unsubscribe();
  }

  async save(): Promise<void> {
    await this.keeper?.save();
  }

  storageStatus(): StorageStatus | undefined {
    return this.keeper?.status;
  }

  beforeServing(): Promise<void> | undefined {
    return this.keeper?.beforeServing();
  }

  roomChanged(status: RoomStatus): void {
    this.keeper?.roomChanged(status);
  }

  checkMayMove(): void {
    if (!this.keeper) return;
    const message =
      'A host with persistence cannot change its room. Start another host for that room.';
    throw new SyncError('config', message);
  }

  forget(): void {
    const { current, defaults } = this.ngxs.state;
    const isLocal = (slice: string): boolean => this.locality.isLocalSlice(slice);
    const local = Object.keys(current).filter(isLocal);
    this.ngxs.running.cancel({ picks: (slice) => !isLocal(slice), onLateCall: () => undefined });
    this.ngxs.state.replace(withSlicesOf(current, local, defaults));
  }

  lastChildLeft(): void {
    this.keeper?.startSave();
  }

  run(request: ChildRequest, peer: Peer, settle: SettleRequest): void {
    const load = (): Promise<unknown> | undefined =>
      request.kind === 'action' ? this.loader.loadFor(request.action.type) : undefined;
    const loading = this.queues.get(peer)?.then(load) ?? load();
    if (!loading) return this.start(request, peer, settle);

    const queue = loading
      .then(
        () => this.start(request, peer, settle),
        (error: SyncError) => settle({ status: 'refused', error }),
      )
      .finally(() => {
        if (this.queues.get(peer) === queue) this.queues.delete(peer);
      });
    this.queues.set(peer, queue);
  }

  /** Runs a request that this tab queued while it was a child. */
  runOwn(request: ChildRequest, settle: (outcome: Outcome) => void): void {
    this.run(request, SELF, (verdict) =>
      settle(verdict.status === 'refused' ? { ...verdict, status: 'failed' } : verdict),
    );
  }

  orphaned(error: unknown): void {
    this.ngxs.unhandled(error);
  }

  private start(request: ChildRequest, peer: Peer, settle: SettleRequest): void {
    const refuse = (error: SyncError): void => settle({ status: 'refused', error });
    if (request.kind === 'flush') {
      this.save().then(() => settle({ status: 'done' }), refuse);
      return;
    }
    this.resets.identify(peer, request.stamp);
    if (!this.connection.isHost) {
      refuse(new SyncError('host-lost', 'The host went away.', { mayHaveRun: false }));
    } else if (request.kind === 'write') {
      if (this.receiver) this.receiver.merge(request.encoded, peer, settle);
      else refuse(new SyncError('unsupported', 'The host has no withLocalWrites().'));
    } else if (this.generations.isForAnotherUser(request.stamp, this.ngxs.state.current)) {
      refuse(userHasChanged());
    } else {
      this.dispatch(request.action, peer, settle);
    }
  }

  private dispatch(plain: PlainAction, peer: Peer, settle: (verdict: Verdict) => void): void {
    let action: object;
    try {
      action = this.admission.admit(plain, peer);
    } catch (error) {
      return settle({ status: 'refused', error: error as SyncError });
    }

    const ending: Completion = { status: 'cancelled' };
    let refusal: SyncError | undefined;
    const afterPlugins = (handedOn: object, hasWritten: boolean): void => {
      // This tab's `Actions` has the original already.
      if (peer === SELF) this.feed.hidden.add(handedOn);
      // A peer that is not trusted must not get past a plugin that cleans up its actions.
      if (
        plain.changed &&
        handedOn !== action &&
        !Object.isFrozen(handedOn) &&
        this.admission.isTrusted(peer)
      ) {
        for (const key of plain.changed) {
          if (Object.hasOwn(plain.fields, key)) define(handedOn, key, plain.fields[key]);
        }
      }
      const skipped = plain.states?.filter((slice) => !this.ngxs.state.isLoaded(slice));
      if (plain.expectsHandler && !this.hasSharedHandler(typeOf(handedOn))) {
        // What a meta-reducer has done stands, so then the action has to go on to its end.
        if (!hasWritten) {
          refusal = noHandler(plain.type);
          throw refusal;
        }
        ending.unhandled = true;
      } else if (skipped?.length) {
        ending.skipped = skipped;
      } else return;
      this.connection.reportOnce(noHandler(plain.type, ending.skipped));
    };
    this.rules.forwarded.set(action, { peer, afterPlugins });

    // A child whose action was cut short hears that from the host's goodbye, as `host-lost`.
    const end = (verdict: Verdict): void => {
      if (this.ngxs.running.isEnding && peer !== SELF) return;
      settle(refusal ? { status: 'refused', error: refusal } : verdict);
    };
    // `defer` turns a plugin that throws into a failed action.
    defer(() => this.ngxs.dispatches.onBehalfOf(peer, () => this.store.dispatch(action))).subscribe(
      {
        next: () => {
          ending.status = 'done';
        },
        error: (error: unknown) => end({ status: 'failed', error }),
        complete: () => end(ending),
      },
    );
  }

  private hasSharedHandler(type: string): boolean {
    return this.ngxs.handlers.of(type).some(({ slice }) => !this.locality.isLocalSlice(slice));
  }
}
