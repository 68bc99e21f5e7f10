import { ofType, type Peer, type Rule } from '../../../core';
import { MATCHERS } from '../../context';
import type { ActionMatcher } from '../../ngxs';

/** The options of `withLocalWrites`. `withNgxsTabs` takes them too. */
export interface LocalWritesOptions {
  /** Actions that are forwarded all the same, because they must be exact or happen in one place. */
  hostActions?: ActionMatcher[];
  /**
   * Whether the host takes this peer's writes to this top-level slice. Anything but `true` denies, as
   * does a throw. By default it takes those of its own origin, and none if it has an `allowAction`.
   */
  allowWrite?: (slice: string, peer: Peer) => boolean;
  /**
   * Fields of shared states that each window keeps for itself, such as `'courses.current'`. A path
   * goes through plain objects. `*` stands for one key and `**` for any number, as in `'**.isLoading'`.
   */
  localFields?: readonly string[];
}

export function localWritesRules(): Record<keyof LocalWritesOptions, Rule> {
  return {
    hostActions: MATCHERS,
    allowWrite: ofType('function'),
    localFields: [
      (paths) => Array.isArray(paths) && paths.every((path) => typeof path === 'string'),
      `an array of paths, such as 'courses.current'`,
    ],
  };
}

/** An action of `mirrorActions` that has ended in a child, as it travels with that child's write. */
export interface MirroredEvent {
  readonly type: string;
  readonly fields: Record<string, unknown>;
  readonly status: unknown;
  readonly error?: unknown;
}
