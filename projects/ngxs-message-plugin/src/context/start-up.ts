/*
 * How long an elected tab waits for the shared state. Bootstrap and the tab's first actions wait together,
 * whatever the cause is: the engine's download, the election, the storage, or a host that is blocked.
 *
 *   0 s      the app starts
 *   0.5 s    no host has answered, so the tab asks the other tabs and the storage for their state
 *   2.8 s    the tab shows that state, runs its actions, and lets the bootstrap go on
 */

import { DestroyRef, inject } from '@angular/core';
import { boundedWait, deferred } from '../../core';
import { ConnectionState } from './connection-state';
import { outsideAngularClock } from './endpoint-options';

/** Leaves the app some of the three seconds that are promised. */
const LONGEST_WAIT_MS = 2760;
/** A hidden tab keeps time only for waits of less than a second. */
const STEP_MS = LONGEST_WAIT_MS / 3;

export class StartUp {
  /** The time is up, and the tab has gone on without its host. */
  hasTimedOut = false;
  /** The tab has run its actions on the defaults ahead of time, so their writes give way to a host's values. */
  hasSkippedWait = false;
  /** Puts a state into the store as the time runs out, before any action runs. The engine provides it. */
  showFallback?: () => void;

  private readonly ending = deferred();
  private readonly timeoutListeners: (() => void)[] = [];
  private readonly leaveListeners: (() => void)[] = [];

  constructor() {
    if (inject(ConnectionState).isInert) return;
    inject(DestroyRef).onDestroy(() => this.finish());
    void boundedWait(this.ended, LONGEST_WAIT_MS, outsideAngularClock(), STEP_MS).then(
      (isInTime) => {
        if (!isInTime) this.timeOut();
      },
    );
  }

  /** The app may go on with its bootstrap. */
  get ended(): Promise<void> {
    return this.ending.promise;
  }

  finish(): void {
    this.ending.resolve();
  }

  onTimeout(listener: () => void): void {
    this.timeoutListeners.push(listener);
  }

  onLeave(listener: () => void): void {
    this.leaveListeners.push(listener);
  }

  /** The page or the app is going, while NGXS still takes writes. */
  leave(): void {
    for (const listener of this.leaveListeners) listener();
  }

  private timeOut(): void {
    this.hasTimedOut = true;
    this.showFallback?.();
    for (const listener of this.timeoutListeners) listener();
    this.finish();
  }
}
