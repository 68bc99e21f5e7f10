import { MAX_CHILDREN } from '../limits';
import { BEATS_UNTIL_ABSENT } from '../protocol/endpoint';
import type { Peer } from '../protocol/transport';
import type { Address } from '../protocol/wire';
import { SyncError } from '../sync-error';
import type { Publisher } from './publisher';
import { Session } from './session';

/** A child that was cut off for less than this picks up its pending actions where it left them. */
const BEATS_UNTIL_FORGOTTEN = 600;

/** The host's sessions. A silent child stops being a peer long before it is forgotten. */
export class Sessions {
  private readonly known = new Map<Peer | string, Session>();
  private readonly present = new Set<Session>();
  private nextId = 0;

  constructor(
    private readonly publisher: Publisher,
    private readonly onChange: (peers: readonly Peer[]) => void,
  ) {}

  get size(): number {
    return this.known.size;
  }

  get anyPresent(): boolean {
    return this.present.size > 0;
  }

  get all(): Session[] {
    return [...this.known.values()];
  }

  at(address: Address): Session | undefined {
    return this.known.get(keyOf(address));
  }

  has(session: Session): boolean {
    return this.at(session.address) === session;
  }

  open(address: Address, peer: Peer, attempt: number): Session {
    const earlier = this.at(address);
    if (earlier) this.close(earlier);
    if (this.size >= MAX_CHILDREN) this.makeRoom();
    const session = new Session(this.nextId, attempt, address, peer, this.publisher.feedFor(peer));
    this.nextId++;
    this.known.set(keyOf(address), session);
    return session;
  }

  heardFrom(session: Session): void {
    session.silence.reset();
    if (this.present.has(session)) return;
    this.present.add(session);
    this.publisher.follow(session.feed, session.address);
    this.changed();
  }

  beat(): void {
    for (const session of this.known.values()) {
      session.silence.count();
      if (session.silence.beats > BEATS_UNTIL_FORGOTTEN) this.close(session);
      else if (session.silence.beats > BEATS_UNTIL_ABSENT) this.markAbsent(session);
    }
  }

  close(session: Session): void {
    this.known.delete(keyOf(session.address));
    this.markAbsent(session);
    if (!this.publisher.hasOneView || this.size === 0) this.publisher.release(session.feed);
  }

  clear(): void {
    for (const session of this.known.values()) this.close(session);
  }

  markAbsent(session: Session): void {
    const wasPresent = this.present.delete(session);
    if (!wasPresent) return;
    session.lastSnapshotAt = -Infinity;
    session.feed.readers.delete(session.address);
    this.changed();
  }

  changed(): void {
    this.onChange([...this.present].map((session) => session.peer));
  }

  private makeRoom(): void {
    for (const session of this.known.values()) {
      if (!this.present.has(session)) return this.close(session);
    }
    throw new SyncError('limit', `The host already has ${MAX_CHILDREN} children.`);
  }
}

/** A link has one session, whatever address its messages claim. */
function keyOf({ id, link }: Address): Peer | string {
  return link ?? id;
}
