import { inject, Injectable } from '@angular/core';
import { Store } from '@ngxs/store';
import type { ChildStore, State } from '../../core';

/** The NGXS store, as a child sees it: the host's slices laid over the child's own. */
@Injectable()
export class NgxsChildStore implements ChildStore {
  private readonly store = inject(Store);
  private shared: State = {};
  /** The child's own values of shared slices. They come back if the host stops sending one. */
  private readonly covered = new Map<string, unknown>();

  constructor() {
    // Lazy defaults and `store.reset` pass no plugin, so only the state itself shows them. The
    // subscription ends with the store.
    this.store.subscribe(() => {
      if (!this.holds(this.shared)) this.write(this.shared);
    });
  }

  write(shared: State): void {
    const previous = this.shared;
    const own = new Map(this.covered);
    for (const [key, value] of Object.entries((this.store.snapshot() ?? {}) as State)) {
      if (!Object.hasOwn(previous, key) || !Object.is(previous[key], value)) own.set(key, value);
    }

    this.covered.clear();
    for (const key of Object.keys(shared)) {
      if (own.has(key)) this.covered.set(key, own.get(key));
      own.delete(key);
    }
    this.shared = shared;
    this.store.reset({ ...shared, ...Object.fromEntries(own) });
  }

  private holds(slices: State): boolean {
    const state = (this.store.snapshot() ?? {}) as State;
    return Object.keys(slices).every(
      (key) => Object.hasOwn(state, key) && Object.is(state[key], slices[key]),
    );
  }
}
