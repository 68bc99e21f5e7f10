import type { Cluster, Notice, RoomEvent } from '../cluster/cluster';
import type { Metrics } from '../monitoring/metrics';
import { understands } from '../older-peers';
import { toFrame } from '../protocol/frames';
import {
  type Claims,
  type FromRelay,
  type Refusal,
  REPLACED,
  type Role,
  TOO_SLOW,
} from '../protocol/messages';
import { type Frame, frameOf } from '../sockets/send-queue';
import { Audiences } from './stream-recipients';

/** Who is on a socket, as the relay has verified it. */
export interface Identity {
  readonly id: string;
  readonly room: string;
  readonly role: Role;
  readonly streams: boolean;
  claims?: Claims;
}

/** A member's connection, as a room needs it. */
export interface Occupant {
  readonly isOpen: boolean;
  /** Too much is waiting to be sent already. */
  readonly isSlow: boolean;
  send(frame: Frame): void;
  close(refusal: Refusal): void;
}

/** What a member can do in its room. */
export interface Seat {
  tell(event: RoomEvent, body?: Buffer, to?: readonly string[]): void;
  renew(claims?: Claims): void;
  leave(forGood: boolean): void;
}

interface Member {
  readonly id: string;
  readonly streams: boolean;
  readonly occupant: Occupant;
}

/** Far sooner than a host forgets a silent child, and with it that child's claims. */
const REINTRODUCE_MS = 60_000;

/** The members of one room that are on this relay. A child reaches the host alone. */
export class Room {
  private host?: Member;
  private readonly children = new Map<string, Member>();
  private readonly audiences = new Audiences<Member>();
  /** The host whose streams those are. */
  private streamer?: string;
  /** The claims that the host's socket was last sent for each child, as JSON. */
  private readonly introduced = new Map<string, string>();
  private introducedSince = 0;

  constructor(
    private readonly name: string,
    private readonly cluster: Cluster,
    private readonly metrics: Metrics,
  ) {}

  /** Whether there is no place for that peer. One that is here already can always return. */
  isFullFor({ id, role }: Identity, maxChildren: number): boolean {
    if (role === 'host') return this.host !== undefined && this.host.id !== id;
    return this.children.size >= maxChildren && !this.children.has(id);
  }

  add(identity: Identity, occupant: Occupant): Seat {
    const { id, role, streams } = identity;
    const member = { id, streams, occupant };
    const tell: Seat['tell'] = (event, body, to) => {
      const sender = role === 'host' ? { to } : { claims: identity.claims };
      const notice = { ...event, id, role, streams: streams || undefined, ...sender };
      if (!this.deliver(notice, body)) this.cluster.publish(this.name, notice, body);
    };
    tell({ op: 'joined' });
    if (role === 'host') this.host = member;
    else this.children.set(id, member);
    return {
      tell,
      renew(claims) {
        identity.claims = claims;
        if (role === 'child') tell({ op: 'claims' });
      },
      leave: (forGood) => this.remove(member) && tell({ op: 'left', forGood }),
    };
  }

  /** Acts on a notice from any relay. Returns whether all that it concerns are on this one. */
  deliver(notice: Notice, body?: Buffer): boolean {
    const { op, id } = notice;
    if (op === 'joined') {
      const earlier = this.host?.id === id ? this.host : this.children.get(id);
      if (earlier && this.remove(earlier)) earlier.occupant.close(REPLACED);
    }
    return notice.role === 'child' ? this.tellHost(notice, body) : this.tellChildren(notice, body);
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
    if (!understands(host, op)) return true;
    // Children send again what is dropped here. Cutting off the host would let one child stop all.
    if (host.occupant.isSlow) this.metrics.droppedFrames.inc();
    else {
      host.occupant.send(frameFor(notice, body, op === 'left' ? undefined : this.ifNews(notice)));
    }
    return true;
  }

  private ifNews({ id, claims = {} }: Notice): Claims | undefined {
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
  private tellChildren(notice: Notice, body?: Buffer): boolean {
    const [addressees, isAll] = this.addresseesOf(notice);
    let frame: Frame | undefined;
    for (const child of addressees) {
      if (!understands(child, notice.op)) continue;
      if (child.occupant.isSlow) child.occupant.close(TOO_SLOW);
      else child.occupant.send((frame ??= frameFor(notice, body)));
    }
    return isAll;
  }

  private addresseesOf(notice: Notice): [here: Iterable<Member>, isAll: boolean] {
    const { audiences, children } = this;
    // Each host numbers its streams afresh, and the notice of a new one can be lost.
    if (notice.op === 'joined' || notice.op === 'left' || notice.id !== this.streamer) {
      audiences.clear();
      this.streamer = notice.id;
    }
    if (notice.op === 'part') {
      const audience = audiences.get(notice.stream);
      if (notice.last) audiences.end(notice.stream);
      return [audience?.members ?? [], !audience?.isElsewhere];
    }
    const ids = notice.to && [...new Set(notice.to)];
    const named = ids?.flatMap((id) => children.get(id) ?? []);
    const isAll = !!named && named.length === ids?.length;
    if (notice.op === 'begin') audiences.add(notice.stream, named ?? children.values(), !isAll);
    return [named ?? children.values(), isAll];
  }
}

function frameFor(notice: Notice, body?: Buffer, claims?: Claims): Frame {
  const isBinary = notice.op === 'part' && notice.index !== undefined;
  return frameOf(toFrame(headerOf(notice, claims), body), isBinary);
}

function headerOf(notice: Notice, claims?: Claims): FromRelay {
  const { id } = notice;
  const sender = { from: id, claims, streams: notice.streams };
  switch (notice.op) {
    case 'joined':
      return { op: 'joined', id };
    case 'left':
      return { op: 'left', id, forGood: notice.forGood };
    case 'begin':
      return { op: 'begin', ...sender, stream: notice.stream, size: notice.size };
    case 'part':
      return {
        op: 'part',
        ...sender,
        stream: notice.stream,
        index: notice.index,
        last: notice.last,
      };
    case 'got':
      return { op: 'got', ...sender, stream: notice.stream, done: notice.done };
    default:
      return { op: notice.op, ...sender };
  }
}
