import { EnvironmentInjector, inject, Injectable, NgZone, untracked } from '@angular/core';
import { ofActionDispatched, Store, UpdateState } from '@ngxs/store';
import { Child, type RoleListener, type State } from '../../core';
import type { SyncRole } from '../config';
import { ConnectionState } from '../connection-state';
import { ActionFeed } from './action-feed';
import { ActionRouter } from './action-router';
import { NgxsChildStore } from './child-store';
import { DispatchGate } from './dispatch-gate';
import { NgxsHostStore } from './host-store';
import { TOOK_OVER } from './locality';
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
  private readonly childStore = inject(NgxsChildStore);
  private readonly hostStore = inject(NgxsHostStore);
  private readonly endpoint = inject(Child);

  private inheritedKeys: readonly string[] = [];
  /** The state at the end of the last task: before the defaults of a feature that is loading now. */
  private settled: State = {};

  constructor() {
    this.store.subscribe(() => {
      if (this.inheritedKeys.length === 0) return;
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
    this.inheritedKeys = [];
    this.settled = {};
    this.become('child');
    this.router.depose();
    this.gate.open();
  }

  host(inherited?: State): void {
    if (inherited) this.childStore.write(inherited);
    this.childStore.release();
    this.inheritedKeys = Object.keys(inherited ?? {});
    this.settled = this.hostStore.state();
    this.become('host');

    if (inherited) this.store.dispatch({ type: TOOK_OVER });
    for (const [action, settle] of this.endpoint.takeQueued()) {
      this.hostStore.runOwn(action, settle);
    }
    this.gate.open();
  }

  private become(role: SyncRole): void {
    untracked(() => this.connection.role.set(role));
    this.registry.chooseAgain();
  }

  /** A feature that an earlier host had loaded must not start again from its defaults here. */
  private keepInherited(added: State): void {
    const kept = Object.entries(this.settled).filter(
      ([key]) => this.inheritedKeys.includes(key) && Object.hasOwn(added, key),
    );
    if (kept.length > 0) {
      this.store.reset({ ...this.hostStore.state(), ...Object.fromEntries(kept) });
    }
  }
}
