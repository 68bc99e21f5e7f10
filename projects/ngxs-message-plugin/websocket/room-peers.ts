import type { Clock, Peer, TransportListener } from '../core';
import type { Claims, Role } from './relay-protocol';

/** As long as a host remembers a silent child. */
const FORGOTTEN_AFTER_MS = 600_000;

interface Entry {
  readonly peer: { readonly id: string; claims?: Claims };
  heardAt: number;
}

/** The other ends in a room. Each stays one `Peer` over reconnects, so its session lives on. */
export class RoomPeers {
  private readonly entries = new Map<string, Entry>();
  private sweptAt = 0;

  constructor(
    private readonly role: Role,
    private readonly clock: Clock,
    private readonly listener: TransportListener,
  ) {}

  heardFrom(id: string, claims?: Claims): Peer {
    const entry = this.entries.get(id) ?? this.add(id, claims);
    entry.heardAt = this.clock.now();
    if (claims && JSON.stringify(claims) !== JSON.stringify(entry.peer.claims)) {
      // A new token may grant another view, which a peer gets as it returns from a pause.
      this.listener.paused(entry.peer);
      entry.peer.claims = claims;
    }
    return entry.peer;
  }

  left(id: string, forGood: boolean): void {
    const peer = this.entries.get(id)?.peer;
    if (!peer) return;
    if (!forGood) return this.listener.paused(peer);
    this.entries.delete(id);
    this.listener.unlinked(peer);
  }

  /** A host carries on as it was: if it is back soon, no child needs a snapshot. */
  ownSocketDown(): void {
    if (this.role === 'child') for (const id of this.entries.keys()) this.left(id, false);
  }

  private add(id: string, claims?: Claims): Entry {
    const now = this.clock.now();
    if (this.role === 'child') {
      // A room has one host, so the one before has gone.
      this.forget(() => true);
    } else if (now - this.sweptAt > FORGOTTEN_AFTER_MS / 10) {
      this.sweptAt = now;
      this.forget(({ heardAt }) => now - heardAt > FORGOTTEN_AFTER_MS);
    }
    const entry = { peer: { id, ...(claims && { claims }) }, heardAt: now };
    this.entries.set(id, entry);
    return entry;
  }

  private forget(isGone: (entry: Entry) => boolean): void {
    for (const [id, entry] of this.entries) if (isGone(entry)) this.left(id, true);
  }
}
