/*
 * What a socket and the relay say to each other. Both packages compile this one file.
 *
 * A frame is text: a header of JSON and, after a line break, a body that the relay never reads.
 */

export const RELAY_VERSION = 1;
export const MAX_ROOM_LENGTH = 200;

export type Role = 'host' | 'child';
export type Claims = Readonly<Record<string, unknown>>;

/**
 * The first frame. The relay makes the sender's id from `secret`, so a peer that reconnects has the
 * same id on any relay, and nobody who merely knows the id can take it.
 */
export interface Join {
  readonly op: 'join';
  readonly version: number;
  readonly room: string;
  readonly role: Role;
  readonly secret: string;
  readonly token?: string;
}

export type ToRelay =
  | Join
  /** A child's body goes to the host. A host's goes to the children with those ids, or to all. */
  | { readonly op: 'send'; readonly to?: readonly string[] }
  /** A page cannot see the pings of WebSocket itself. */
  | { readonly op: 'ping' };

export type FromRelay =
  | { readonly op: 'welcome'; readonly maxFrameBytes: number }
  /** `claims` are the sending child's, and are left out while they stay the same. */
  | { readonly op: 'message'; readonly from: string; readonly claims?: Claims }
  /** To children: a host has connected. */
  | { readonly op: 'joined'; readonly id: string }
  /** A peer's socket has closed: `forGood` if it meant to, and otherwise it may be back. */
  | { readonly op: 'left'; readonly id: string; readonly forGood: boolean }
  | { readonly op: 'pong' };

/** Close codes. Each is sent with a reason. */
export const CLOSE = {
  /** A peer is leaving for good. */
  done: 1000,
  /** A page is going away, or the relay is shutting down. */
  goingAway: 1001,
  tooLarge: 1009,
  /** Redis or the `authorize` hook is failing. */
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
