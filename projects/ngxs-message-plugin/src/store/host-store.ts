import { ErrorHandler, inject, Injectable, Injector } from '@angular/core';
import { type ActionContext, Store } from '@ngxs/store';
import { defer } from 'rxjs';
import {
  Host,
  type HostStore,
  type Outcome,
  type Peer,
  type PlainAction,
  type State,
  type Stop,
  SyncError,
  type Verdict,
} from '../../core';
import { ConnectionState } from '../connection-state';
import { SETTINGS } from '../tokens';
import { ActionFeed, outcomeOf } from './action-feed';
import { ActionRouter } from './action-router';
import { matcherOf, typeOf } from './action-types';
import { Forwarder } from './forwarder';
import { KnownActions } from './known-actions';
import { LazyLoader } from './lazy-loader';
import { Locality } from './locality';
import { noHandler, whyUnforwardable } from './unforwardable';

/** Stands for the child that this tab was, before it took over. */
const SELF: Peer = { id: 'self' };

/** The NGXS store, as a host sees it. */
@Injectable()
export class NgxsHostStore implements HostStore {
  private readonly injector = inject(Injector);
  private readonly settings = inject(SETTINGS);
  private readonly store = inject(Store);
  private readonly connection = inject(ConnectionState);
  private readonly knownActions = inject(KnownActions);
  private readonly locality = inject(Locality);
  private readonly router = inject(ActionRouter);
  private readonly loader = inject(LazyLoader);
  private readonly forwarder = inject(Forwarder);
  private readonly feed = inject(ActionFeed);
  private readonly isMirrored = matcherOf(this.settings.mirrorActions);
  /** The end of the line of each peer whose actions wait for a feature to load. */
  private readonly lines = new Map<Peer, Promise<void>>();

  constructor() {
    if (this.settings.mirrorActions) this.feed.native.subscribe((context) => this.mirror(context));
  }

  state(): State {
    return this.store.snapshot() as State;
  }

  watch(onChange: () => void): Stop {
    const subscription = this.store.subscribe(onChange);
    return () => subscription.unsubscribe();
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
    // A child that lost its host has been told so already.
    if (error instanceof SyncError && error.code === 'host-lost') return;
    this.injector.get(ErrorHandler).handleError(error);
  }

  private start(plain: PlainAction, peer: Peer, settle: (verdict: Verdict) => void): void {
    let action: object;
    try {
      action = this.admit(plain, peer);
    } catch (error) {
      return settle({ status: 'refused', error: error as SyncError });
    }
    this.router.senders.set(action, peer);
    if (peer === SELF) this.feed.hidden.add(action);
    const unhandled = plain.expectsHandler && !this.router.hasSharedHandler(plain.type);
    if (unhandled) this.connection.reportOnce(noHandler(plain.type));

    let status: 'done' | 'cancelled' = 'cancelled';
    // `defer` turns a plugin that throws into a failed action.
    defer(() => this.store.dispatch(action)).subscribe({
      next: () => (status = 'done'),
      error: (error: unknown) => settle({ status: 'failed', error }),
      complete: () => settle(unhandled ? { status, unhandled } : { status }),
    });
  }

  /** Restores the action, or throws a `SyncError` that says why it may not run. */
  private admit(plain: PlainAction, peer: Peer): object {
    const { type } = plain;
    const refusal = whyUnforwardable(type);
    if (refusal) throw refusal;
    if (!this.connection.isHost) {
      throw new SyncError('host-lost', 'The host went away.', { mayHaveRun: false });
    }
    const action = this.knownActions.restore(plain);
    if (this.locality.isLocalAction(type)) {
      throw new SyncError(
        'forbidden',
        `On the host, "${type}" is a local action. Make it one in the child too.`,
      );
    }
    if (peer !== SELF && !this.allows(action, peer)) {
      throw new SyncError('forbidden', `The host's "allowAction" denies "${type}" to this child.`);
    }
    return action;
  }

  private allows(action: object, peer: Peer): boolean {
    const { allowAction } = this.settings;
    try {
      return !allowAction || allowAction(action, peer) === true;
    } catch (cause) {
      const message = `The host's "allowAction" threw, which denies the action.`;
      this.connection.reportOnce(new SyncError('forbidden', message, { cause }));
      return false;
    }
  }

  /** An action's fields can be as private as state, so a peer hears only those that it may send. */
  private mirror(context: ActionContext): void {
    const action = context.action as object;
    const type = typeOf(action);
    const outcome = outcomeOf(context);
    if (!outcome || !this.isMirrored(type) || this.forwarder.forwarded.has(action)) return;
    const sender = this.router.senders.get(action);
    const hears = (peer: Peer): boolean => peer !== sender && this.allows(action, peer);
    this.injector.get(Host).mirror({ type, fields: { ...action } }, outcome, hears);
  }
}
