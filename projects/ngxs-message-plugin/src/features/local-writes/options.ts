import type { Peer } from '../../../core';
import type { ActionMatcher } from '../../ngxs';

export interface LocalWritesOptions {
  /** Actions that are forwarded all the same, because they must be exact or happen in one place. */
  hostActions?: ActionMatcher[];
  /**
   * Whether the host takes this peer's writes to this top-level slice. Anything but `true` denies, as
   * does a throw. By default it takes those of its own origin, and none if it has an `allowAction`.
   */
  allowWrite?: (slice: string, peer: Peer) => boolean;
}

/** An action of `mirrorActions` that has ended in a child, as it travels with that child's write. */
export interface MirroredEvent {
  readonly type: string;
  readonly fields: Record<string, unknown>;
  readonly status: unknown;
  readonly error?: unknown;
}
