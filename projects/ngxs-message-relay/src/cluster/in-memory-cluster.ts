import { type Refusal, ROOM_HAS_HOST } from '../protocol/messages';
import { type Cluster, HOSTED_ID_PREFIX, type JoiningPeer, type ReleaseLease } from './cluster';

/*
 * A cluster of one relay, for a deployment with no Redis. There is nobody to publish to, and the hosts'
 * leases live in memory.
 *
 * A restart forgets the leases. So for one grace period after the start, a room goes to the host that
 * had it most recently, going by what peers say when they join. For example:
 *
 * 1. The relay restarts. Host B, which never had the room, connects first and gets the lease.
 * 2. Host A connects, and says that it had the room 2 s ago. A gets the lease, and B is closed.
 * 3. Once the grace period is over, what peers say no longer counts, and a lease stays with its host.
 *
 * A host that runs inside the relay is never displaced, since it has changes to save. It also ends with
 * its relay, so no room waits for its return.
 */

interface HostLease {
  readonly hostId: string;
  /** When the host is said to have last had the room, before this relay started. */
  lastHeldAt: number;
  /** Ends the host's connection, or the wait for its return. */
  readonly end: (nextHostId?: string) => void;
}

const doNothing = (): void => undefined;

export class InMemoryCluster implements Cluster {
  readonly leasesKnownSince = performance.now();
  private readonly leases = new Map<string, HostLease>();

  constructor(private readonly graceMs: number) {}

  readonly subscribe = (): (() => void) => doNothing;
  readonly publish = doNothing;
  readonly publishDisconnect = (): Promise<void> => Promise.resolve();
  readonly waitForBans = (): Promise<void> => Promise.resolve();

  acquireLease(
    { id, room, lastHost }: JoiningPeer,
    onLost: (refusal: Refusal) => void,
  ): Promise<ReleaseLease> {
    const lastHeldAt = this.weighClaim(room, id, lastHost?.ago);
    if (lastHeldAt === undefined) return Promise.reject(ROOM_HAS_HOST);
    const lease: HostLease = {
      hostId: id,
      lastHeldAt: id.startsWith(HOSTED_ID_PREFIX) ? Infinity : lastHeldAt,
      end(nextHostId) {
        // The room itself swaps a host's old socket for its new one, and tells no child.
        if (nextHostId !== id) onLost(ROOM_HAS_HOST);
      },
    };
    this.replaceLease(room, lease);
    return Promise.resolve((forGood) => {
      if (this.leases.get(room) !== lease) return;
      this.leases.delete(room);
      if (!forGood) this.keepForAbsentHost(room, id, lease.lastHeldAt, performance.now());
    });
  }

  noteLastHost({ room, lastHost }: JoiningPeer): void {
    if (lastHost?.id === undefined || !this.hasJustStarted) return;
    if (lastHost.id.startsWith(HOSTED_ID_PREFIX)) return;
    // A child is trusted less than a host, so its word has to be fresher by a whole grace period.
    const lastHeldAt = this.weighClaim(room, lastHost.id, lastHost.ago + this.graceMs);
    if (lastHeldAt === undefined) return;
    const lease = this.leases.get(room);
    if (lease?.hostId === lastHost.id) lease.lastHeldAt = lastHeldAt;
    else this.keepForAbsentHost(room, lastHost.id, lastHeldAt, this.leasesKnownSince);
  }

  close(): Promise<void> {
    for (const room of this.leases.keys()) this.replaceLease(room);
    return Promise.resolve();
  }

  private get hasJustStarted(): boolean {
    return performance.now() - this.leasesKnownSince < this.graceMs;
  }

  /** Returns the latest time at which the host is said to have had the room, or nothing if it may not have it. */
  private weighClaim(room: string, hostId: string, msAgo = Infinity): number | undefined {
    const lastHeldAt = performance.now() - msAgo;
    const lease = this.leases.get(room);
    if (!lease) return lastHeldAt;
    if (lease.hostId === hostId) return Math.max(lastHeldAt, lease.lastHeldAt);
    return this.hasJustStarted && lastHeldAt > lease.lastHeldAt ? lastHeldAt : undefined;
  }

  private keepForAbsentHost(
    room: string,
    hostId: string,
    lastHeldAt: number,
    absentSince: number,
  ): void {
    const remainingMs = Math.max(0, absentSince + this.graceMs - performance.now());
    const timer = setTimeout(() => this.replaceLease(room), remainingMs).unref();
    this.replaceLease(room, { hostId, lastHeldAt, end: () => clearTimeout(timer) });
  }

  private replaceLease(room: string, lease?: HostLease): void {
    const earlier = this.leases.get(room);
    if (lease) this.leases.set(room, lease);
    else this.leases.delete(room);
    earlier?.end(lease?.hostId);
  }
}
