/*
 * What a new tab starts from while its host is blocked: another tab's copy of the host's state, or else the
 * stored state. The tab stays a child. Its writes wait in its log, and the host's first state replaces this one.
 */

import { DestroyRef, inject } from '@angular/core';
import {
  type Answers,
  Candidate,
  Child,
  GenerationTracker,
  Job,
  type KnownState,
  type Stop,
} from '../../core';
import { HostSlices, NgxsChildStore } from '../child';
import { injectLazily, outsideAngularClock, StartUp, STATE_KEEPER } from '../context';
import { HOST_SIDE } from '../host';
import { ROLE_WATCHER } from './features';

/** A host that is well answers much sooner, and then nobody else has to be asked. */
const ASK_AFTER_MS = 500;

export class Fallback {
  private readonly startUp = inject(StartUp);
  private readonly candidate = injectLazily(Candidate);
  private readonly child = injectLazily(Child);
  private readonly hostSide = injectLazily(HOST_SIDE);
  private readonly store = inject(NgxsChildStore);
  private readonly hostSlices = inject(HostSlices);
  private readonly generations = inject(GenerationTracker);
  private readonly keeper = inject(STATE_KEEPER);
  private readonly watcher = inject(ROLE_WATCHER, { optional: true });
  private readonly asking = new Job(outsideAngularClock(), () => this.ask());

  private answers?: Answers;
  private stored?: KnownState;
  private stopAsking?: Stop;

  constructor() {
    this.startUp.showFallback = () => this.show();
    this.asking.within(ASK_AFTER_MS);
    inject(DestroyRef).onDestroy(() => this.end());
  }

  /** Asks no more, and lets go of the answers. */
  end(): void {
    this.asking.cancel();
    this.stopAsking?.();
    this.answers = undefined;
    this.stored = undefined;
  }

  private get isNeeded(): boolean {
    return !this.hostSlices.received && this.candidate().isWaitingForHost;
  }

  private ask(): void {
    if (!this.isNeeded) return;
    this.stopAsking = this.candidate().otherTabs.ask((answers) => {
      this.answers = answers;
      this.show();
    });
    void this.keeper?.peek(this.hostSide()).then((stored) => {
      if (this.isNeeded) this.stored = stored;
      this.show();
    });
  }

  /** Waits until the tab's time is up, as the host's own state is the better one. */
  private show(): void {
    const known = this.answers?.latest ?? this.stored;
    if (!known || !this.startUp.hasTimedOut || !this.isNeeded) return;
    const entries = this.answers?.entries ?? [];
    const { state, history } = this.watcher?.withLeftWork(known, entries) ?? known;
    this.end();

    // The host has yet to begin the generations of those entries, and this tab has seen them already.
    const hasEarlyGenerations = history.generations !== known.history.generations;
    const news = this.child().follower.learn(state, history, true);
    if (hasEarlyGenerations) this.generations.seeUntil(Date.now());
    this.store.write({ state, history, news });
  }
}
