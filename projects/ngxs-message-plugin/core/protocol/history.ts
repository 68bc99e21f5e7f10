import type { Generations } from './generations';
import type { Progress } from './progress';
import type { StorageStatus } from './storage-status';

/** What is known of a state beyond its values. It passes from host to child, and on to the next host. */
export interface StateHistory {
  /** Every slice that a host has sent, also those that it has dropped since. */
  readonly slices: ReadonlySet<string>;
  /** The slices that the present host has dropped, as opposed to never having had them. */
  readonly dropped: ReadonlySet<string>;
  /** Which entries the state holds. */
  readonly progress: Progress;
  readonly generations: Generations;
  /** Only from a host with persistence. */
  readonly storage?: StorageStatus;
}
