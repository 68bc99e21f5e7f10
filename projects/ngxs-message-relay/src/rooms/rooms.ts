import type { JoiningPeer, Cluster, ReleaseLease } from '../cluster/cluster';
import type { Limits } from '../limits/limits';
import type { MemoryBudget } from '../limits/memory-budget';
import type { Metrics } from '../monitoring/metrics';
import { CLOSE, type HostHistory, Refusal, ROOM_HAS_HOST } from '../protocol/messages';
import { type Identity, type MemberConnection, Room, type Membership } from './room';

interface OpenRoom {
  readonly room: Room;
  readonly unsubscribe: () => void;
  users: number;
}

/** Lets peers into rooms. A room exists on this relay for as long as it has a member here, or is hosted here. */
export class Rooms {
  private readonly open = new Map<string, OpenRoom>();
  /** The rooms whose host has left for good during `mayHaveUnknownHosts`. These are known to be free. */
  private readonly vacated = new Set<string>();

  constructor(
    private readonly cluster: Cluster,
    private readonly limits: Required<Limits>,
    private readonly budget: MemoryBudget,
    private readonly metrics: Metrics,
  ) {}

  get size(): number {
    return this.open.size;
  }

  /** Throws a `Refusal` when there is no place for that peer. */
  async join(
    identity: Identity,
    history: HostHistory,
    connection: MemberConnection,
  ): Promise<Membership> {
    const { room: name, role, id } = identity;
    const peer = { id, room: name, lastHost: history.lastHost, standby: history.standby };
    checkOpen(connection);
    if (role === 'child' && !this.vacated.has(name)) this.cluster.noteLastHost(peer);
    const release = role === 'host' ? await this.acquireLease(peer, connection) : undefined;
    try {
      // Much can have happened while the cluster was asked.
      checkOpen(connection);
      if (this.open.get(name)?.room.isFullFor(identity, this.limits.maxRoomSize)) {
        throw release ? ROOM_HAS_HOST : new Refusal(CLOSE.full, 'The room is full.');
      }
    } catch (refusal) {
      // A host that has only dropped out again keeps its lease for the grace period.
      release?.(refusal === ROOM_HAS_HOST);
      throw refusal;
    }

    const retained = this.retain(name);
    const membership = retained.room.add(identity, connection);
    return {
      ...membership,
      leave: (forGood) => {
        membership.leave(forGood);
        release?.(forGood);
        if (release && forGood && this.mayHaveUnknownHosts) this.vacated.add(name);
        retained.release();
      },
    };
  }

  /** Keeps the room on this relay, and its events coming, until `release` is called. */
  retain(name: string): { readonly room: Room; readonly release: () => void } {
    const entry = this.open.get(name) ?? this.create(name);
    entry.users++;
    const release = (): void => {
      entry.users--;
      if (entry.users > 0) return;
      this.open.delete(name);
      entry.unsubscribe();
    };
    return { room: entry.room, release };
  }

  /** Just after a start, or an outage of Redis, a room that looks free may have a host that is not back yet. */
  private get mayHaveUnknownHosts(): boolean {
    return performance.now() - this.cluster.leasesKnownSince < this.limits.hostGrace;
  }

  private acquireLease(host: JoiningPeer, connection: MemberConnection): Promise<ReleaseLease> {
    const wasVacated = this.vacated.has(host.room);
    this.vacated.delete(host.room);
    if (!this.mayHaveUnknownHosts) this.vacated.clear();
    else if (host.standby && !wasVacated) throw ROOM_HAS_HOST;
    return this.cluster.acquireLease(host, (refusal) => connection.close(refusal));
  }

  private create(name: string): OpenRoom {
    const room = new Room(name, this.cluster, this.metrics);
    const unsubscribe = this.cluster.subscribe(name, (event, body) => {
      room.deliver(event, body);
      this.budget.enforce();
    });
    const entry = { room, unsubscribe, users: 0 };
    this.open.set(name, entry);
    return entry;
  }
}

/** A socket that has closed must not replace the one that came after it. */
function checkOpen({ isOpen }: MemberConnection): void {
  if (!isOpen) throw new Refusal(CLOSE.goingAway, 'The peer has left.');
}
