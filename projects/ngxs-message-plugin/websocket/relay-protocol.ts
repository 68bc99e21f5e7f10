/*
 * What a socket and the relay say to each other. Both packages compile this one file.
 *
 * A frame is a header of JSON and, after a line break, a body that the relay never reads. It is text,
 * except for a `part` with an `index`.
 */

export const RELAY_VERSION = 1;
export const MAX_ROOM_LENGTH = 200;

/** The reason with which a peer that takes streams closes for good. A proxy may send any code. */
export const LEAVING = 'leaving';

/** The most that a part's body has. It bounds what inflating one part can give. */
export const PART_BYTES = 2 ** 14;

/** Both ends of a stream speak of it once a beat, and take it for lost after this many without. */
export const BEATS_UNTIL_LOST = 5;

export type Role = 'host' | 'child';
export type Claims = Readonly<Record<string, unknown>>;

/**
 * The first frame. The relay makes the sender's id from `secret`, so a peer that reconnects has the
 * same id on any relay, and nobody who merely knows the id can take it.
 */
export interface Join extends HostHistory {
  readonly op: 'join';
  readonly version: number;
  readonly room: string;
  readonly role: Role;
  readonly secret: string;
  readonly token?: string;
  /** It takes stream frames. */
  readonly streams?: boolean;
  /** It answers `renew`. */
  readonly renews?: boolean;
}

/** What a peer remembers of its room, for a relay that has restarted and remembers nothing. */
export interface HostHistory {
  /** Who was the host, and how many ms ago. A host that speaks of itself gives no id. */
  readonly lastHost?: { readonly id?: string; readonly ago: number };
  /** This host has been told that the room is another's. */
  readonly standby?: boolean;
}

/**
 * A stream is a large text, compressed and cut into parts. A sender's streams have rising numbers, and
 * send their parts in that order. They go only to peers whose messages say `streams`.
 */
export type StreamFrame =
  /** A message whose payloads are that stream, of `size` characters. Many messages can share one. */
  | { readonly op: 'begin'; readonly stream: number; readonly size: number }
  /**
   * Goes to all who got a `begin`. With no `index` and no body it says that the stream is still to
   * come. With a body of text, from a sender that is closing, it is the whole stream, uncompressed.
   */
  | {
      readonly op: 'part';
      readonly stream: number;
      readonly index?: number;
      readonly last?: boolean;
    }
  /** To the sender: the stream is arriving, or is `done` with. */
  | { readonly op: 'got'; readonly stream: number; readonly done?: boolean };

export type ToRelay =
  | Join
  /** A child's frame goes to the host. A host's goes to the children with those ids, or to all. */
  | (({ readonly op: 'send' } | StreamFrame) & { readonly to?: readonly string[] })
  | { readonly op: 'renew'; readonly token: string }
  /** A page cannot see the pings of WebSocket itself. */
  | { readonly op: 'ping' };

export interface Sender {
  readonly from: string;
  /** The sending child's. They are left out while they stay the same. */
  readonly claims?: Claims;
  /** The sender takes stream frames, and so do the relays between. */
  readonly streams?: boolean;
}

export type FromRelay =
  /** A relay that carries streams says how large a host's may be. */
  | { readonly op: 'welcome'; readonly maxFrameBytes: number; readonly maxStreamBytes?: number }
  | (({ readonly op: 'message' } | StreamFrame) & Sender)
  /** To the host: that child has new claims. */
  | ({ readonly op: 'claims' } & Sender)
  /** The relay has read a part with that many bytes. */
  | { readonly op: 'taken'; readonly bytes: number }
  /** The token will expire: send a fresh one. */
  | { readonly op: 'renew' }
  /** That request will come this many ms after the token did, but may be stuck behind a download. */
  | { readonly op: 'lasts'; readonly ms: number }
  /** To children: a host has connected. */
  | { readonly op: 'joined'; readonly id: string }
  /** A peer's socket has closed: `forGood` if it meant to, and otherwise it may be back. */
  | { readonly op: 'left'; readonly id: string; readonly forGood: boolean }
  | { readonly op: 'pong' };

/** Close codes. Each is sent with a reason. */
export const CLOSE = {
  /** A peer is leaving for good. */
  done: 1000,
  /** A page, a proxy or the relay is going away. */
  goingAway: 1001,
  tooLarge: 1009,
  /** Redis or the `authorize` hook is failing, or the token may yet become valid. */
  unavailable: 1013,
  /** A peer is replacing a socket that has gone quiet. */
  reconnecting: 4000,
  malformed: 4400,
  /** The token was refused, or the address or origin. */
  forbidden: 4403,
  version: 4406,
  /** No `join` came in time, or no sign of life. */
  silent: 4408,
  roomHasHost: 4409,
  /** The same peer has connected again. */
  replaced: 4410,
  tokenExpired: 4419,
  tooFast: 4429,
  tooSlow: 4430,
  full: 4503,
} as const;
