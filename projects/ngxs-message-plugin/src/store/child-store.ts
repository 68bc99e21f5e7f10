import { inject, Injectable } from '@angular/core';
import { Store } from '@ngxs/store';
import type { ChildStore, Outcome, PlainAction, State } from '../../core';
import { ActionFeed } from './action-feed';
import { FormDrafts } from './form-drafts';
import { KnownActions } from './known-actions';
import { Locality } from './locality';
import { indexPendingDispatches } from './ngxs-internals';

/** The NGXS store, as a child sees it: the host's slices laid over the child's own. */
@Injectable()
export class NgxsChildStore implements ChildStore {
  private readonly store = inject(Store);
  private readonly locality = inject(Locality);
  private readonly forms = inject(FormDrafts);
  private readonly feed = inject(ActionFeed);
  private readonly knownActions = inject(KnownActions);

  private received: State = {};
  /** What the store holds of that. */
  private shared: State = {};
  /** The child's own values of shared slices. They come back if the host stops sending one. */
  private readonly covered = new Map<string, unknown>();

  constructor() {
    indexPendingDispatches(this.store);
    // Lazy defaults and `store.reset` pass no plugin, so only the state itself shows them. The
    // subscription ends with the store.
    this.store.subscribe(() => this.holds(this.shared) || this.restore());
    this.forms.released.subscribe(() => this.restore());
  }

  write(state: State): void {
    const slices = Object.entries(state).filter(([key]) => !this.locality.isLocalSlice(key));
    this.received = Object.fromEntries(slices);
    this.forms.received = this.received;
    this.restore();
  }

  mirrored(action: PlainAction, outcome: Outcome): void {
    this.feed.show(this.knownActions.restore(action), outcome);
  }

  /** Leaves the state as it is, for this tab to own. Returns the keys that came from a host. */
  release(): string[] {
    const keys = Object.keys(this.received);
    this.received = this.shared = {};
    this.forms.received = undefined;
    this.covered.clear();
    return keys;
  }

  private get current(): State {
    return (this.store.snapshot() ?? {}) as State;
  }

  private restore(): void {
    const { current, shared: previous } = this;
    const overlaid = this.forms.overlay(this.received, current);
    const shared = Object.fromEntries(
      Object.keys(this.received).map((key) => [key, overlaid[key]]),
    );

    const own = new Map(this.covered);
    for (const [key, value] of Object.entries(current)) {
      if (!Object.hasOwn(previous, key) || !Object.is(previous[key], value)) own.set(key, value);
    }
    this.covered.clear();
    for (const key of Object.keys(shared)) {
      if (own.has(key)) this.covered.set(key, own.get(key));
      own.delete(key);
    }

    this.shared = shared;
    const next = Object.fromEntries([...Object.entries(shared), ...own]);
    if (!this.holds(next) || String(Object.keys(next)) !== String(Object.keys(current))) {
      this.store.reset(next);
    }
  }

  private holds(slices: State): boolean {
    const { current } = this;
    return Object.keys(slices).every(
      (key) => Object.hasOwn(current, key) && Object.is(current[key], slices[key]),
    );
  }
}
