import { randomUUID } from 'node:crypto';
import type { RoomStatus } from '../../../ngxs-message-plugin/core';
import { type Cluster, HOSTED_ID_PREFIX, type ReleaseLease } from '../cluster/cluster';
import { ROOM_HAS_HOST } from '../protocol/messages';

/** This relay's right to host one room. */
export class RoomLease {
  readonly hostId = HOSTED_ID_PREFIX + randomUUID();
  private releaseHeld?: ReleaseLease;

  /** @param onDoubt is called when the cluster can no longer vouch for the lease */
  constructor(
    private readonly cluster: Cluster,
    private readonly room: string,
    private readonly onDoubt: () => void,
  ) {}

  get isHeld(): boolean {
    return this.releaseHeld !== undefined;
  }

  /** Gives `lost` if another host has the room, and `doubtful` if Redis does not say. */
  async acquire(): Promise<RoomStatus> {
    const host = { id: this.hostId, room: this.room };
    try {
      this.releaseHeld = await this.cluster.acquireLease(host, () => {
        // The room is kept for this host for the grace period, as for one whose socket has dropped.
        this.release(false);
        this.onDoubt();
      });
      return 'held';
    } catch (refusal) {
      return refusal === ROOM_HAS_HOST ? 'lost' : 'doubtful';
    }
  }

  release(forGood = true): void {
    this.releaseHeld?.(forGood);
    this.releaseHeld = undefined;
  }
}
