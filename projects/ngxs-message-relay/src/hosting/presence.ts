import type { MemberEvent } from '../cluster/cluster';
import type { Room } from '../rooms/room';

/** A host and its children speak once a second, so these leave room for a few lost beats. */
const HOST_SILENCE_MS = 2500;
const CHILD_SILENCE_MS = 10_000;

/**
 * Who is in a room, on any relay. Members elsewhere are known by their events alone, since a relay that
 * is killed says no `left`.
 *
 * A wrong guess does no harm. For example, a frozen tab on another relay falls silent, and its room is
 * closed as idle. That tab's relay then finds a child with no host, and opens the room itself.
 */
export class Presence {
  private readonly childrenHeardAt = new Map<string, number>();
  private lastChildAt = performance.now();
  private hostHeardAt = -Infinity;

  constructor(private readonly room: Room) {}

  get hasHost(): boolean {
    return this.room.hasHost || performance.now() - this.hostHeardAt < HOST_SILENCE_MS;
  }

  /** When the room will have had its last child, unless one speaks again. It may be in the past. */
  emptyAt(): number {
    const now = performance.now();
    let latest = this.lastChildAt;
    for (const [id, heardAt] of this.childrenHeardAt) {
      const goneAt = heardAt + CHILD_SILENCE_MS;
      latest = Math.max(latest, goneAt);
      if (goneAt > now) continue;
      this.childrenHeardAt.delete(id);
      this.lastChildAt = Math.max(this.lastChildAt, goneAt);
    }
    return this.room.hasChildren ? Infinity : latest;
  }

  note({ op, role, id }: MemberEvent): void {
    const now = performance.now();
    if (role === 'host') {
      this.hostHeardAt = op === 'left' ? -Infinity : now;
    } else if (op === 'left') {
      this.childrenHeardAt.delete(id);
      this.lastChildAt = now;
    } else {
      this.childrenHeardAt.set(id, now);
    }
  }
}
