import type { Identity } from './authorize';
import type { Cluster, Notice } from './cluster';
import { toFrame } from './frames';
import { type Claims, CLOSE, type FromRelay, Refusal } from './protocol';

/** A member's socket, as a room needs it. */
export interface Line {
  readonly isOpen: boolean;
  /** Too much is waiting to be sent already. */
  readonly isSlow: boolean;
  send(frame: Buffer): void;
  close(refusal: Refusal): void;
}

/** What a member can do in its room. */
export interface Seat {
  forward(body: Buffer, to?: readonly string[]): void;
  leave(forGood: boolean): void;
}

interface Member extends Identity {
  readonly line: Line;
}

/** Far sooner than a host forgets a silent child, and with it that child's claims. */
const REINTRODUCE_MS = 60_000;

const REPLACED = new Refusal(CLOSE.replaced, 'The same peer has connected again.');
const TOO_SLOW = new Refusal(
  CLOSE.tooSlow,
  'The child reads too slowly. It can reconnect and resync.',
);

/** The members of one room that are on this relay. A child reaches the host alone. */
export class Room {
  private host?: Member;
  private readonly children = new Map<string, Member>();
  /** The claims that the host's socket was last sent for each child, as JSON. */
  private readonly introduced = new Map<string, string>();
  private introducedSince = 0;

  constructor(
    private readonly name: string,
    private readonly cluster: Cluster,
  ) {}

  /** Whether there is no place for that peer. One that is here already can always return. */
  isFullFor({ id, role }: Identity, maxChildren: number): boolean {
    if (role === 'host') return this.host !== undefined && this.host.id !== id;
    return this.children.size >= maxChildren && !this.children.has(id);
  }

  add(identity: Identity, line: Line): Seat {
    const { id, role } = identity;
    const claims = role === 'child' ? identity.claims : undefined;
    const member = { ...identity, line };
    this.spread({ op: 'joined', id, role });
    if (role === 'host') this.host = member;
    else this.children.set(id, member);
    return {
      forward: (body, to) =>
        this.spread(
          { op: 'message', id, role, claims, to: role === 'host' ? to : undefined },
          body,
        ),
      leave: (forGood) => this.remove(member) && this.spread({ op: 'left', id, role, forGood }),
    };
  }

  /** Acts on a notice from any relay. Returns whether all that it concerns are on this one. */
  deliver(notice: Notice, body?: Buffer): boolean {
    const { op, id } = notice;
    if (op === 'joined') {
      const earlier = this.host?.id === id ? this.host : this.children.get(id);
      if (earlier && this.remove(earlier)) earlier.line.close(REPLACED);
    }
    if (notice.role === 'child') return this.tellHost(notice, body);
    if (op === 'message') return this.tellChildren({ op, from: id }, body, notice.to);
    return this.tellChildren(op === 'left' ? { op, id, forGood: notice.forGood } : { op, id });
  }

  private spread(notice: Notice, body?: Buffer): void {
    if (!this.deliver(notice, body)) this.cluster.publish(this.name, notice, body);
  }

  private remove(member: Member): boolean {
    if (member !== this.host) {
      return this.children.get(member.id) === member && this.children.delete(member.id);
    }
    this.host = undefined;
    this.introduced.clear();
    return true;
  }

  private tellHost(notice: Notice, body?: Buffer): boolean {
    const { host } = this;
    const { op, id } = notice;
    if (!host || op === 'joined') return false;
    if (op === 'left') this.introduced.delete(id);
    // Children send again what is dropped here. Cutting off the host would let one child stop all.
    if (host.line.isSlow) return true;
    const header: FromRelay =
      op === 'left'
        ? { op, id, forGood: notice.forGood }
        : { op, from: id, claims: this.ifNews(id, notice.claims) };
    host.line.send(toFrame(header, body));
    return true;
  }

  private ifNews(id: string, claims: Claims = {}): Claims | undefined {
    const now = performance.now();
    if (now - this.introducedSince > REINTRODUCE_MS) {
      this.introduced.clear();
      this.introducedSince = now;
    }
    const text = JSON.stringify(claims);
    if (this.introduced.get(id) === text) return undefined;
    this.introduced.set(id, text);
    return claims;
  }

  /** The frame is built once, and every socket is handed the same bytes. */
  private tellChildren(header: FromRelay, body?: Buffer, to?: readonly string[]): boolean {
    const addressees = to && [...new Set(to)].map((id) => this.children.get(id));
    let frame: Buffer | undefined;
    for (const child of addressees ?? this.children.values()) {
      if (child?.line.isSlow) child.line.close(TOO_SLOW);
      else child?.line.send((frame ??= toFrame(header, body)));
    }
    return !!addressees?.every(Boolean);
  }
}
