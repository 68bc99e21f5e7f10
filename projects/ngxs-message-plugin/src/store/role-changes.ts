import { EnvironmentInjector, inject, Injectable, NgZone, untracked } from '@angular/core';
import { ofActionDispatched, Store, UpdateState } from '@ngxs/store';
import { Child, type RoleListener, type State, type SyncError } from '../../core';
import type { SyncRole } from '../config';
import { ConnectionState } from '../connection-state';
import { ActionFeed } from './action-feed';
import { ActionRouter } from './action-router';
import { NgxsChildStore } from './child-store';
import { DispatchGate } from './dispatch-gate';
import { NgxsHostStore } from './host-store';
import { LazyLoader } from './lazy-loader';
import { Locality, TOOK_OVER } from './locality';
import { HandlerRegistry } from './ngxs-internals';

/** What the store has to do when an election changes this tab's role. */
@Injectable()
export class RoleChanges implements RoleListener {
  private readonly injector = inject(EnvironmentInjector);
  private readonly zone = inject(NgZone);
  private readonly store = inject(Store);
  private readonly connection = inject(ConnectionState);
  private readonly gate = inject(DispatchGate);
  private readonly router = inject(ActionRouter);
  private readonly registry = inject(HandlerRegistry);
  private readonly locality = inject(Locality);
  private readonly loader = inject(LazyLoader);
  private readonly childStore = inject(NgxsChildStore);
  private readonly hostStore = inject(NgxsHostStore);
  private readonly endpoint = inject(Child);

  /** Slices that came from another host, at any time. */
  private readonly inherited = new Set<string>();
  /** The state at the end of the last task: before the defaults of a feature that is loading now. */
  private settled: State = {};

  constructor() {
    this.store.subscribe(() => {
      if (this.inherited.size === 0) return;
      this.zone.runOutsideAngular(() =>
        queueMicrotask(() => (this.settled = this.hostStore.state())),
      );
    });
    inject(ActionFeed)
      .native.pipe(ofActionDispatched(UpdateState))
      .subscribe(({ addedStates }) => this.keepInherited(addedStates ?? {}));
  }

  child(): void {
    // NGXS ends the handlers of a destroyed app itself, and has nowhere to report an error.
    if (this.injector.destroyed) return;
    this.become('child');
    this.router.depose();
    this.gate.open();
  }

  host(state?: State): void {
    if (state) this.childStore.write(state);
    for (const key of this.childStore.release()) this.inherited.add(key);
    this.settled = this.hostStore.state();
    this.become('host');
    if (state) this.store.dispatch({ type: TOOK_OVER });

    const queued = this.endpoint.takeQueued();
    const resume = (): void => {
      if (this.injector.destroyed) return;
      for (const [action, settle] of queued) this.hostStore.runOwn(action, settle);
      this.gate.open();
    };
    // A slice must not be without its handlers, nor a new action overtake one that waits for them.
    const isUnmanned = [...this.inherited].some((key) => !this.locality.hasHandlers(key));
    const loads = (
      isUnmanned ? [this.loader.loadAll()] : queued.map(([{ type }]) => this.loader.loadFor(type))
    ).filter((load) => !!load);
    if (loads.length === 0) return resume();
    this.gate.close();
    const report = (error: SyncError): void => this.connection.reportOnce(error);
    void Promise.all(loads.map((load) => load.catch(report))).then(resume);
  }

  private become(role: SyncRole): void {
    untracked(() => this.connection.role.set(role));
    this.registry.chooseAgain();
  }

  /** A feature that an earlier host had loaded must not start again from its defaults here. */
  private keepInherited(added: State): void {
    const kept = Object.entries(this.settled).filter(
      ([key]) => this.inherited.has(key) && Object.hasOwn(added, key),
    );
    if (kept.length > 0) {
      this.store.reset({ ...this.hostStore.state(), ...Object.fromEntries(kept) });
    }
  }
}
