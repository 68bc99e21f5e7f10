import { inject, Injector } from '@angular/core';
import { Store } from '@ngxs/store';
import { defer } from 'rxjs';
import {
  type Completion,
  define,
  FLUSH,
  type HostStore,
  type Outcome,
  type Peer,
  type PlainAction,
  type State,
  type Stop,
  type SyncError,
  type Verdict,
  type WriteLog,
} from '../../core';
import { ConnectionState, LOCAL_FIELDS, Locality, noHandler, SAVED_STATE } from '../context';
import { ActionFeed, Ngxs, typeOf } from '../ngxs';
import { Admission, SELF } from './admission';
import { HostRules } from './host-rules';
import { LazyLoader } from './lazy-loader';

/** The NGXS store, as a host sees it. */
export class NgxsHostStore implements HostStore {
  writes?: WriteLog;
  /** Lets a feature run a type of its own, in its turn among a peer's actions. */
  readonly ownRunners = new Map<string, (action: PlainAction, peer: Peer) => Verdict>();

  private readonly injector = inject(Injector);
  private readonly store = inject(Store);
  private readonly ngxs = inject(Ngxs);
  private readonly feed = inject(ActionFeed);
  private readonly connection = inject(ConnectionState);
  private readonly locality = inject(Locality);
  private readonly localFields = inject(LOCAL_FIELDS);
  private readonly rules = inject(HostRules);
  private readonly admission = inject(Admission);
  private readonly loader = inject(LazyLoader);
  /** The end of the line of each peer whose actions wait for a feature to load. */
  private readonly lines = new Map<Peer, Promise<void>>();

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

  /** The storage is looked up late, as it is built after the host's parts. */
  async save(): Promise<void> {
    await this.injector.get(SAVED_STATE, null)?.save();
  }

  run(plain: PlainAction, peer: Peer, settle: (verdict: Verdict) => void): void {
    const ahead = this.lines.get(peer);
    const loading =
      ahead?.then(() => this.loader.loadFor(plain.type)) ?? this.loader.loadFor(plain.type);
    if (!loading) return this.start(plain, peer, settle);

    const line = loading
      .then(
        () => this.start(plain, peer, settle),
        (error: SyncError) => settle({ status: 'refused', error }),
      )
      .finally(() => this.lines.get(peer) === line && this.lines.delete(peer));
    this.lines.set(peer, line);
  }

  /** Runs an action that this tab queued while it was a child. */
  runOwn(plain: PlainAction, settle: (outcome: Outcome) => void): void {
    this.run(plain, SELF, (verdict) =>
      settle(verdict.status === 'refused' ? { ...verdict, status: 'failed' } : verdict),
    );
  }

  orphaned(error: unknown): void {
    this.ngxs.unhandled(error);
  }

  private start(plain: PlainAction, peer: Peer, settle: (verdict: Verdict) => void): void {
    if (plain.type === FLUSH) {
      return void this.save().then(
        () => settle({ status: 'done' }),
        (error: SyncError) => settle({ status: 'refused', error }),
      );
    }
    const runner = this.connection.isHost && this.ownRunners.get(plain.type);
    if (runner) return settle(runner(plain, peer));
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
        if (!hasWritten) throw (refusal = noHandler(plain.type));
        ending.unhandled = true;
      } else if (skipped?.length) {
        ending.skipped = skipped;
      } else return;
      this.connection.reportOnce(noHandler(plain.type, ending.skipped));
    };
    this.rules.forwarded.set(action, { peer, afterPlugins });

    // A child whose action was cut short hears that from the host's goodbye, as `host-lost`.
    const end = (verdict: Verdict): unknown =>
      (this.ngxs.running.isEnding && peer !== SELF) || settle(verdict);
    // `defer` turns a plugin that throws into a failed action.
    defer(() => this.ngxs.dispatches.asForeign(() => this.store.dispatch(action))).subscribe({
      next: () => (ending.status = 'done'),
      error: (error: unknown) =>
        end(refusal ? { status: 'refused', error: refusal } : { status: 'failed', error }),
      complete: () => end(refusal ? { status: 'refused', error: refusal } : ending),
    });
  }

  private hasSharedHandler(type: string): boolean {
    return this.ngxs.handlers.of(type).some(({ slice }) => !this.locality.isLocalSlice(slice));
  }
}
