import type { Clock, Stop } from '../clock';
import type { SyncError } from '../sync-error';
import { isObject } from '../values/kind';
import type { Message } from './messages';

/** The other end of a connection, as the transport knows it. */
export interface Peer {
  readonly id: string;
  readonly origin?: string;
  /** The peer's window, or whatever was passed to `addPort`. */
  readonly source?: MessageEventSource;
  /** What a transport that authenticates its peers has verified. */
  readonly claims?: Readonly<Record<string, unknown>>;
}

/** Whether a host has its room. While its connection is down, a standby may have taken that. */
export type RoomStatus = 'held' | 'doubtful' | 'lost';

/** Messages may be dropped, repeated, delayed, reordered or echoed. */
export interface Transport {
  /** Each peer has its own link, which no other peer hears. Otherwise it is one shared channel. */
  readonly linked?: boolean;
  /** Messages travel by structured clone. Otherwise they must be JSON. */
  readonly clones?: boolean;
  /** The origin of everyone on a shared channel, where the browser enforces one. */
  readonly origin?: string;
  /** A host is the host only while it has its room, of which `room` tells. */
  readonly hasRooms?: boolean;
  /** Every peer is a part of the same program, as in a test. */
  readonly isInProcess?: boolean;
  /** The largest message that it can carry, in bytes, as far as it knows yet. */
  readonly maxSize?: number;

  /** No message is delivered from within `send`. */
  open(listener: TransportListener): Stop;
  /** Sends to the given links, or to all. A shared channel always sends to all. */
  send(message: Message, to?: readonly Peer[]): void;
  /** Lets what `work` sends travel together. It has all left when this returns. */
  together?(work: () => void): void;
  /** Called in a child that misses its host, for transports that must look for one. */
  seek?(): void;
  /** Tries again after it gave up. */
  revive?(): void;
  /** Has the next opening join the room that the app names then. */
  forgetRoom?(): void;
  /** The app names another room than this transport is in. */
  hasMoved?(): boolean;
  /** Connects again at once, with a fresh token, as the same peer. */
  redial?(): void;
  /** Frees what outlives an opening, such as ports that the app supplied. */
  dispose?(): void;
}

export interface TransportListener {
  /** @param link who sent it, on a linked transport */
  message(data: unknown, link?: Peer): void;
  /** A message came that the browser could not rebuild. */
  unreadable(): void;
  /** A peer may be within reach now. */
  linked(): void;
  /** A large message is moving on that link, and others may be waiting behind it. */
  alive(link: Peer): void;
  /** That peer has new `claims`. */
  changed(link: Peer): void;
  /** The link is down, and may come back. */
  paused(link: Peer): void;
  /** The link has ended for good. */
  unlinked(link: Peer): void;
  /** Another user is on that link now, and will come as another `Peer`. */
  replaced?(link: Peer): void;
  room?(status: RoomStatus): void;
  /** The connection has dropped, and the app names another room now. */
  moved?(): void;
  /** Waiting will not bring a host: the setup has to change. */
  blocked(error: SyncError): void;
  error(error: SyncError): void;
}

/**
 * One of this package's transports, to pass as `messageHandler`. What is inside is private: a
 * transport of your own is a `MessageCommunicationService`.
 */
export interface TransportFactory {
  readonly createTransport: (...internal: never[]) => unknown;
}

export function createTransport(
  factory: TransportFactory,
  role: 'host' | 'child',
  clock: Clock,
): Transport {
  return (factory as TransportMaker).createTransport(role, clock);
}

/** What a `TransportFactory` is inside. */
export interface TransportMaker {
  /** What tells this store from the app's others, where `broadcastChannelName` does not. */
  readonly storeName?: string;
  readonly createTransport: (role: 'host' | 'child', clock: Clock) => Transport;
}

export function isTransportFactory(value: unknown): value is TransportFactory {
  return isObject(value) && typeof value['createTransport'] === 'function';
}

/** The user that a peer has proved to be, as text. A peer with no `sub` claim gives `null`. */
export function subjectOf({ claims }: Pick<Peer, 'claims'>): string | null {
  const sub = claims?.['sub'];
  return sub === undefined || sub === null
    ? null
    : typeof sub === 'string'
      ? sub
      : JSON.stringify(sub);
}
