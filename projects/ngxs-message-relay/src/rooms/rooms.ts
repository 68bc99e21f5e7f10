import type { Applicant, Cluster, Release } from '../cluster/cluster';
import type { Limits } from '../limits/limits';
import type { MemoryBudget } from '../limits/memory-budget';
import type { Metrics } from '../monitoring/metrics';
import { CLOSE, type Memory, Refusal, ROOM_HAS_HOST } from '../protocol/messages';
import { type Identity, type Occupant, Room, type Seat } from './room';

interface OpenRoom {
  readonly room: Room;
  readonly unfollow: () => void;
  seats: number;
}

/** Gives out seats. A room exists for as long as one is taken. */
export class Rooms {
  private readonly open = new Map<string, OpenRoom>();
  /** The rooms whose host has left for good while this relay was unsure of the others. */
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
  async seat(identity: Identity, memory: Memory, occupant: Occupant): Promise<Seat> {
    const { room: name, role, id } = identity;
    const applicant = { id, room: name, lastHost: memory.lastHost, standby: memory.standby };
    checkOpen(occupant);
    if (role === 'child' && !this.vacated.has(name)) this.cluster.recall(applicant);
    const release = role === 'host' ? await this.reserve(applicant, occupant) : undefined;
    try {
      // Much can have happened while the cluster was asked.
      checkOpen(occupant);
      if (this.open.get(name)?.room.isFullFor(identity, this.limits.maxRoomSize)) {
        throw release ? ROOM_HAS_HOST : new Refusal(CLOSE.full, 'The room is full.');
      }
    } catch (refusal) {
      // One that has only dropped out again keeps its claim.
      release?.(refusal === ROOM_HAS_HOST);
      throw refusal;
    }

    const entry = this.open.get(name) ?? this.create(name);
    entry.seats++;
    const seat = entry.room.add(identity, occupant);
    return {
      ...seat,
      leave: (forGood) => {
        seat.leave(forGood);
        release?.(forGood);
        if (release && forGood && this.isUnsure) this.vacated.add(name);
        if (--entry.seats === 0 && this.open.delete(name)) entry.unfollow();
      },
    };
  }

  /** A room that looks free may have a host that is only not back yet. */
  private get isUnsure(): boolean {
    return performance.now() - this.cluster.knowsSince < this.limits.hostGrace;
  }

  private reserve(host: Applicant, occupant: Occupant): Promise<Release> {
    const wasVacated = this.vacated.delete(host.room);
    if (!this.isUnsure) this.vacated.clear();
    else if (host.standby && !wasVacated) throw ROOM_HAS_HOST;
    return this.cluster.reserve(host, (refusal) => occupant.close(refusal));
  }

  private create(name: string): OpenRoom {
    const room = new Room(name, this.cluster, this.metrics);
    const unfollow = this.cluster.follow(name, (notice, body) => {
      room.deliver(notice, body);
      this.budget.enforce();
    });
    const entry = { room, unfollow, seats: 0 };
    this.open.set(name, entry);
    return entry;
  }
}

/** A socket that has closed must not replace the one that came after it. */
function checkOpen({ isOpen }: Occupant): void {
  if (!isOpen) throw new Refusal(CLOSE.goingAway, 'The peer has left.');
}
