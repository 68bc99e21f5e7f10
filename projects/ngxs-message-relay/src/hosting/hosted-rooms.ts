import type { Rooms } from '../rooms/rooms';
import type { HostingContext } from './context';
import { HostedRoom, type Places } from './hosted-room';

interface Entry {
  readonly room: HostedRoom;
  readonly ended: Promise<void>;
}

/** The rooms that this relay hosts, or would host if their host went away. */
export class HostedRooms implements Places {
  private readonly entries = new Map<string, Entry>();
  /** The rooms whose host is starting, running or closing on this relay. */
  private readonly open = new Set<HostedRoom>();
  private mayOpen = true;

  constructor(
    private readonly rooms: Rooms,
    private readonly context: HostingContext,
  ) {}

  get openCount(): number {
    return this.open.size;
  }

  get unsavedCount(): number {
    return [...this.open].filter((room) => room.isUnsaved).length;
  }

  childJoined(name: string): void {
    if (this.entries.has(name) || !this.mayOpen) return;
    const { room, release } = this.rooms.retain(name);
    const hosted = new HostedRoom(room, this, this.context);
    room.onEvent = (event) => hosted.note(event);
    const ended = hosted.run(() => {
      this.entries.delete(name);
      room.onEvent = undefined;
      release();
    });
    this.entries.set(name, { room: hosted, ended });
  }

  take(room: HostedRoom): ReturnType<Places['take']> {
    if (this.open.size < this.context.limits.maxOpenRooms) {
      this.open.add(room);
      return 'taken';
    }
    this.longestIdle()?.evict();
    return [...this.open].some((other) => other.isMakingWay) ? 'soon' : 'full';
  }

  free(room: HostedRoom): void {
    this.open.delete(room);
  }

  /** Open rooms go on, and all others are left to other relays. */
  stopOpening(): void {
    this.mayOpen = false;
    for (const { room } of this.entries.values()) {
      if (!this.open.has(room)) room.shutDown(0);
    }
  }

  /** Saves, closes and releases each room. A save that fails is tried again for `retryMs`. */
  async close(retryMs: number): Promise<void> {
    this.mayOpen = false;
    const entries = [...this.entries.values()];
    for (const { room } of entries) room.shutDown(performance.now() + retryMs);
    await Promise.all(entries.map(({ ended }) => ended));
  }

  private longestIdle(): HostedRoom | undefined {
    let longest: HostedRoom | undefined;
    let earliest = Infinity;
    for (const room of this.open) {
      const since = room.evictableSince;
      if (since >= earliest) continue;
      longest = room;
      earliest = since;
    }
    return longest;
  }
}
