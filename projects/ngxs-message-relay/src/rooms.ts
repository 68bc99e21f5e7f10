import type { Identity } from './authorize';
import type { Cluster } from './cluster';
import { CLOSE, Refusal, ROOM_HAS_HOST } from './protocol';
import { type Line, Room, type Seat } from './room';

interface OpenRoom {
  readonly room: Room;
  readonly unfollow: () => void;
  seats: number;
}

const UNSURE = new Refusal(CLOSE.unavailable, 'It can no longer tell that this is the only host.');

/** Gives out seats. A room exists for as long as one is taken. */
export class Rooms {
  private readonly open = new Map<string, OpenRoom>();

  constructor(
    private readonly cluster: Cluster,
    private readonly maxRoomSize: number,
  ) {}

  get size(): number {
    return this.open.size;
  }

  /** Throws a `Refusal` when there is no place for that peer. */
  async seat(identity: Identity, line: Line): Promise<Seat> {
    const { room: name, role, id } = identity;
    this.checkPlace(identity, line);
    const release =
      role === 'host' ? await this.cluster.reserve(name, id, () => line.close(UNSURE)) : undefined;
    try {
      // Much can have happened while the cluster was asked.
      this.checkPlace(identity, line);
    } catch (refusal) {
      release?.();
      throw refusal;
    }

    const entry = this.open.get(name) ?? this.create(name);
    entry.seats++;
    const seat = entry.room.add(identity, line);
    return {
      ...seat,
      leave: (forGood) => {
        seat.leave(forGood);
        release?.();
        if (--entry.seats === 0 && this.open.delete(name)) entry.unfollow();
      },
    };
  }

  private checkPlace(identity: Identity, line: Line): void {
    // A socket that has closed must not replace the one that came after it.
    if (!line.isOpen) throw new Refusal(CLOSE.goingAway, 'The peer has left.');
    if (!this.open.get(identity.room)?.room.isFullFor(identity, this.maxRoomSize)) return;
    throw identity.role === 'host' ? ROOM_HAS_HOST : new Refusal(CLOSE.full, 'The room is full.');
  }

  private create(name: string): OpenRoom {
    const room = new Room(name, this.cluster);
    const unfollow = this.cluster.follow(name, (notice, body) => room.deliver(notice, body));
    const entry = { room, unfollow, seats: 0 };
    this.open.set(name, entry);
    return entry;
  }
}
