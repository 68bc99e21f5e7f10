import type { State } from '../protocol/endpoint';
import type { Generations, Reset } from '../protocol/generations';
import type { Position } from '../protocol/position';
import type { ProgressRows } from '../protocol/progress';

/** A host's shared slices at one moment, and what is known of them. */
export interface Snapshot {
  readonly state: State;
  readonly generations: Generations;
  readonly progress: ProgressRows;
  readonly position: Position;
}

/** What persistence needs of the store that it keeps. */
export interface KeptStore {
  snapshot(): Snapshot;
  /** Throws if the store rejects the state. */
  take(snapshot: Snapshot, ended: Reset): void;
  /** The declared defaults of the shared slices. */
  defaults(): State;
  /** The shared slices as they would be if the user had done nothing. */
  startingState(): State;
  isShared(slice: string): boolean;
  /** The host runs actions and serves children from now on. */
  beginServing(isLoaded: boolean): void;
  hasServed(): boolean;
  endsUser(before: State, after: State): boolean;
}

/**
 * The state that is saved, and that stored changes go into. In a host that is the store's. Before and
 * after its time as the host, a tab's store follows another host, so a detached snapshot stands in for it.
 */
export class WorkingState {
  private detached?: () => Snapshot;

  constructor(private readonly store: KeptStore) {}

  get isDetached(): boolean {
    return !!this.detached;
  }

  get snapshot(): Snapshot {
    return this.detached?.() ?? this.store.snapshot();
  }

  detach(snapshot: Snapshot): void {
    this.detached = () => snapshot;
  }

  /** Goes on reading the store until the first `update`, and never changes the store. */
  detachOnUpdate(): void {
    this.detached = () => this.store.snapshot();
  }

  attach(): void {
    this.detached = undefined;
  }

  update(snapshot: Snapshot, ended: Reset): void {
    if (!this.detached) return this.store.take(snapshot, ended);
    // No child is sent this state, so its save must count as later than every patch of its term.
    this.detach({ ...snapshot, position: { ...snapshot.position, seq: Number.MAX_SAFE_INTEGER } });
  }
}
