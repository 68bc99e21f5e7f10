import type { Cluster } from '../cluster/cluster';
import type { Limits } from '../limits/limits';
import type { MemoryBudget } from '../limits/memory-budget';
import type { Logger } from '../monitoring/log';
import type { Metrics } from '../monitoring/metrics';
import type { HostRoom } from './host-room';

/** What the hosted rooms of one relay share. */
export interface HostingContext {
  readonly hostRoom: HostRoom;
  readonly idleTimeout: number;
  readonly limits: Required<Limits>;
  readonly log: Logger;
  readonly cluster: Cluster;
  readonly budget: MemoryBudget;
  readonly metrics: Metrics;
}
