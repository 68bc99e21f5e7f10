import type { Clock, TransportListener } from '../core';
import type { Inbox } from './inbox';
import type { Claims, HostHistory, Role } from './relay-protocol';

/** As long as a host remembers a silent child. */
const FORGOTTEN_AFTER_MS = 600_000;

/** One of the other ends in a room. */
export interface Remote {
  readonly peer: { readonly id: string; claims?: Claims };
  heardAt: number;
  isConnected: boolean;
  takesStreams?: boolean;
  /** There from its first stream on. */
  inbox?: Inbox;
  /** The snapshot or the actions on their way to it, and when it last said that they are. */
  awaited?: { readonly stream: number; newsAt: number };
}

/** The other ends in a room. Each stays one `Peer` over reconnects, so its session lives on. */
export class RoomPeers {
  private readonly remotes = new Map<string, Remote>();
  private sweptAt = 0;

  constructor(
    private readonly role: Role,
    private readonly clock: Clock,
    private readonly listener: TransportListener,
  ) {}

  /** For a child, that is its host alone. */
  get all(): Remote[] {
    return [...this.remotes.values()];
  }

  get lastHost(): HostHistory['lastHost'] {
    const [host] = this.role === 'child' ? this.all : [];
    return host && { id: host.peer.id, ago: Math.round(this.clock.now() - host.heardAt) };
  }

  get(id: string): Remote | undefined {
    return this.remotes.get(id);
  }

  heardFrom(id: string, claims?: Claims): Remote {
    const remote = this.remotes.get(id) ?? this.add(id, claims);
    remote.heardAt = this.clock.now();
    remote.isConnected = true;
    if (claims && JSON.stringify(claims) !== JSON.stringify(remote.peer.claims)) {
      remote.peer.claims = claims;
      this.listener.changed(remote.peer);
    }
    return remote;
  }

  left(remote: Remote, forGood: boolean): void {
    remote.isConnected = false;
    this.cutOff(remote, () => (forGood ? this.forget(remote) : this.listener.paused(remote.peer)));
  }

  /** What was on its way from or to that peer is lost. `then` comes after all that has arrived. */
  cutOff(remote: Remote, then?: () => void): void {
    remote.awaited = undefined;
    if (remote.inbox) remote.inbox.giveUp(then);
    else then?.();
  }

  /** A host carries on as it was: if it is back soon, no child notices. */
  ownSocketDown(): void {
    for (const remote of this.all) {
      if (this.role === 'child') this.left(remote, false);
      else this.cutOff(remote);
    }
  }

  close(): void {
    for (const { inbox } of this.all) inbox?.discard();
  }

  private add(id: string, claims?: Claims): Remote {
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

  private forget({ peer, inbox }: Remote): void {
    inbox?.discard();
    this.remotes.delete(peer.id);
    this.listener.unlinked(peer);
  }
}
