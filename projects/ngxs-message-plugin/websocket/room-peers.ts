import { type Clock, subjectOf, type TransportListener } from '../core';
import type { Inbox } from './inbox';
import type { Claims, HostHistory, Role } from './relay-protocol';

/** A peer is kept for as long as a host remembers a silent child. */
const FORGOTTEN_AFTER_MS = 600_000;

/** One of the other ends in a room. */
export interface RemotePeer {
  readonly peer: { readonly id: string; claims?: Claims };
  heardAt: number;
  isConnected: boolean;
  takesStreams?: boolean;
  /** The inbox is made when the peer's first stream begins. */
  inbox?: Inbox;
  /** The snapshot or the actions on their way to the peer, and when the peer last confirmed that. */
  inFlight?: { readonly stream: number; confirmedAt: number };
}

/** The other ends in a room. Each stays one `Peer` over reconnects, so its session lives on. */
export class RoomPeers {
  private readonly remotes = new Map<string, RemotePeer>();
  private sweptAt = 0;

  constructor(
    private readonly role: Role,
    private readonly clock: Clock,
    private readonly listener: TransportListener,
  ) {}

  /** A child's only peer is its host. */
  get all(): RemotePeer[] {
    return [...this.remotes.values()];
  }

  get lastHost(): HostHistory['lastHost'] {
    const [host] = this.role === 'child' ? this.all : [];
    return host && { id: host.peer.id, ago: Math.round(this.clock.now() - host.heardAt) };
  }

  get(id: string): RemotePeer | undefined {
    return this.remotes.get(id);
  }

  heardFrom(id: string, claims?: Claims): RemotePeer {
    const remote = this.remotes.get(id) ?? this.add(id, claims);
    remote.heardAt = this.clock.now();
    remote.isConnected = true;
    if (claims && JSON.stringify(claims) !== JSON.stringify(remote.peer.claims)) {
      remote.peer.claims = claims;
      this.listener.changed(remote.peer);
    }
    return remote;
  }

  /** A child that returns with another `sub` is another peer, and gets nothing that was the first one's. */
  replaceIfAnotherUser(id: string, claims?: Claims): boolean {
    const remote = this.remotes.get(id);
    if (!remote || !claims || subjectOf({ claims }) === subjectOf(remote.peer)) return false;
    this.listener.replaced?.(remote.peer);
    this.forget(remote);
    return true;
  }

  left(remote: RemotePeer, forGood: boolean): void {
    remote.isConnected = false;
    this.abandonStreams(remote, () =>
      forGood ? this.forget(remote) : this.listener.paused(remote.peer),
    );
  }

  /** What was on its way from or to that peer is lost. `then` comes after all that has arrived. */
  abandonStreams(remote: RemotePeer, then?: () => void): void {
    remote.inFlight = undefined;
    if (remote.inbox) remote.inbox.giveUp(then);
    else then?.();
  }

  /** A host carries on as it was: if it is back soon, no child notices. */
  ownSocketDown(): void {
    for (const remote of this.all) {
      if (this.role === 'child') this.left(remote, false);
      else this.abandonStreams(remote);
    }
  }

  close(): void {
    for (const { inbox } of this.all) inbox?.discard();
  }

  private add(id: string, claims?: Claims): RemotePeer {
    const now = this.clock.now();
    if (this.role === 'child') {
      // A room has one host, so the one before has gone.
      for (const remote of this.all) this.forget(remote);
    } else if (now - this.sweptAt > FORGOTTEN_AFTER_MS / 10) {
      this.sweptAt = now;
      for (const remote of this.all) {
        if (now - remote.heardAt > FORGOTTEN_AFTER_MS) this.forget(remote);
      }
    }
    const remote = { peer: { id, ...(claims && { claims }) }, heardAt: now, isConnected: true };
    this.remotes.set(id, remote);
    return remote;
  }

  private forget({ peer, inbox }: RemotePeer): void {
    inbox?.discard();
    this.remotes.delete(peer.id);
    this.listener.unlinked(peer);
  }
}
