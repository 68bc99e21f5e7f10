import type { Cluster, MemberEvent } from '../cluster/cluster';
import type { Metrics } from '../monitoring/metrics';
import { understands } from '../older-peers';
import { toFrame } from '../protocol/frames';
import {
  type Claims,
  type FromRelay,
  type Refusal,
  REPLACED,
  type Role,
  type RoomEvent,
  TOO_SLOW,
} from '../protocol/messages';
import { type Frame, frameOf } from '../sockets/send-queue';
import { StreamRecipients } from './stream-recipients';

/** Who is on a socket, as the relay has verified it. */
export interface Identity {
  readonly id: string;
  readonly room: string;
  readonly role: Role;
  readonly streams: boolean;
  claims?: Claims;
}

/** A member's connection, as a room needs it. */
export interface MemberConnection {
  readonly isOpen: boolean;
  /** Too much is waiting to be sent already. */
  readonly isSlow: boolean;
  send(frame: Frame): void;
  close(refusal: Refusal): void;
}

/** What a member can do in its room. */
export interface Membership {
  publish(event: RoomEvent, body?: Buffer, to?: readonly string[]): void;
  updateClaims(claims?: Claims): void;
  leave(forGood: boolean): void;
}

interface Member {
  readonly id: string;
  readonly streams: boolean;
  readonly connection: MemberConnection;
}

/** Claims are sent again far sooner than a host forgets a silent child, and with it that child's claims. */
const RESEND_CLAIMS_MS = 60_000;

/**
 * The members of one room that are on this relay, and the routing between them. A child's frame goes to
 * the host alone. A host's frame goes to the children that it names, or to all.
 *
 * For example, the host sends to the children `a` and `b`, and only `a` is on this relay. The room gives
 * the frame to `a` and publishes it to the cluster, where the room on the relay of `b` delivers it.
 */
export class Room {
  /** Hears each event of the room, from this relay and from others. */
  onEvent?: (event: MemberEvent) => void;
  private host?: Member;
  private readonly children = new Map<string, Member>();
  private readonly recipients = new StreamRecipients<Member>();
  /** The host whose streams `recipients` is about. */
  private streamingHostId?: string;
  /** The claims that the host's socket was last sent for each child, as JSON. */
  private readonly sentClaims = new Map<string, string>();
  private sentClaimsSince = 0;

  constructor(
    readonly name: string,
    private readonly cluster: Cluster,
    private readonly metrics: Metrics,
  ) {}

  get hasHost(): boolean {
    return this.host !== undefined;
  }

  get hasChildren(): boolean {
    return this.children.size > 0;
  }

  closeChildren(refusal: Refusal): void {
    for (const { connection } of this.children.values()) connection.close(refusal);
  }

  /** A peer that is a member already can always return, even to a full room. */
  isFullFor({ id, role }: Identity, maxChildren: number): boolean {
    if (role === 'host') return this.host !== undefined && this.host.id !== id;
    return this.children.size >= maxChildren && !this.children.has(id);
  }

  add(identity: Identity, connection: MemberConnection): Membership {
    const { id, role, streams } = identity;
    const member = { id, streams, connection };
    const publish: Membership['publish'] = (roomEvent, body, to) => {
      const fieldsOfRole = role === 'host' ? { to } : { claims: identity.claims };
      const event = { ...roomEvent, id, role, streams: streams || undefined, ...fieldsOfRole };
      const areAllHere = this.deliver(event, body);
      if (!areAllHere) this.cluster.publish(this.name, event, body);
    };
    publish({ op: 'joined' });
    if (role === 'host') this.host = member;
    else this.children.set(id, member);
    return {
      publish,
      updateClaims(claims) {
        identity.claims = claims;
        if (role === 'child') publish({ op: 'claims' });
      },
      leave: (forGood) => {
        if (!this.has(member)) return;
        this.remove(member);
        publish({ op: 'left', forGood });
      },
    };
  }

  /** Acts on an event from any relay. Returns whether all its recipients are on this relay. */
  deliver(event: MemberEvent, body?: Buffer): boolean {
    const { op, id } = event;
    this.onEvent?.(event);
    if (op === 'joined') {
      const earlier = this.host?.id === id ? this.host : this.children.get(id);
      if (earlier) {
        this.remove(earlier);
        earlier.connection.close(REPLACED);
      }
    }
    return event.role === 'child' ? this.sendToHost(event, body) : this.sendToChildren(event, body);
  }

  private has(member: Member): boolean {
    return member === this.host || this.children.get(member.id) === member;
  }

  private remove(member: Member): void {
    if (member === this.host) {
      this.host = undefined;
      this.sentClaims.clear();
    } else {
      this.children.delete(member.id);
    }
  }

  private sendToHost(event: MemberEvent, body?: Buffer): boolean {
    const { host } = this;
    const { op, id } = event;
    if (!host || op === 'joined') return false;
    if (op === 'left') this.sentClaims.delete(id);
    if (!understands(host, op)) return true;
    // Children send again what is dropped here. Cutting off the host would let one child stop all.
    if (host.connection.isSlow) {
      this.metrics.droppedFrames.inc();
    } else {
      const claims = op === 'left' ? undefined : this.claimsIfChanged(event);
      host.connection.send(frameFor(event, body, claims));
    }
    return true;
  }

  private claimsIfChanged({ id, claims = {} }: MemberEvent): Claims | undefined {
    const now = performance.now();
    if (now - this.sentClaimsSince > RESEND_CLAIMS_MS) {
      this.sentClaims.clear();
      this.sentClaimsSince = now;
    }
    const text = JSON.stringify(claims);
    if (this.sentClaims.get(id) === text) return undefined;
    this.sentClaims.set(id, text);
    return claims;
  }

  /** The frame is built once, and every socket is handed the same bytes. */
  private sendToChildren(event: MemberEvent, body?: Buffer): boolean {
    const [children, areAllHere] = this.recipientsOf(event);
    let frame: Frame | undefined;
    for (const child of children) {
      if (!understands(child, event.op)) continue;
      if (child.connection.isSlow) {
        child.connection.close(TOO_SLOW);
      } else {
        frame ??= frameFor(event, body);
        child.connection.send(frame);
      }
    }
    return areAllHere;
  }

  private recipientsOf(event: MemberEvent): [here: Iterable<Member>, areAllHere: boolean] {
    const { recipients, children } = this;
    // Each host numbers its streams afresh, and the `joined` of a new host can be lost.
    if (event.op === 'joined' || event.op === 'left' || event.id !== this.streamingHostId) {
      recipients.clear();
      this.streamingHostId = event.id;
    }
    if (event.op === 'part') {
      const ofStream = recipients.get(event.stream);
      if (event.last) recipients.end(event.stream);
      return [ofStream?.members ?? [], !ofStream?.hasMoreElsewhere];
    }
    const ids = event.to && [...new Set(event.to)];
    const named = ids?.flatMap((id) => children.get(id) ?? []);
    const areAllHere = !!named && named.length === ids?.length;
    if (event.op === 'begin') recipients.add(event.stream, named ?? children.values(), !areAllHere);
    return [named ?? children.values(), areAllHere];
  }
}

function frameFor(event: MemberEvent, body?: Buffer, claims?: Claims): Frame {
  const isBinary = event.op === 'part' && event.index !== undefined;
  return frameOf(toFrame(headerOf(event, claims), body), isBinary);
}

function headerOf(event: MemberEvent, claims?: Claims): FromRelay {
  const { id } = event;
  const sender = { from: id, claims, streams: event.streams };
  switch (event.op) {
    case 'joined':
      return { op: 'joined', id };
    case 'left':
      return { op: 'left', id, forGood: event.forGood };
    case 'begin':
      return { op: 'begin', ...sender, stream: event.stream, size: event.size };
    case 'part':
      return {
        op: 'part',
        ...sender,
        stream: event.stream,
        index: event.index,
        last: event.last,
      };
    case 'got':
      return { op: 'got', ...sender, stream: event.stream, done: event.done };
    default:
      return { op: event.op, ...sender };
  }
}
