import type { Disconnect } from '../access/bans';
import type { Claims, HostHistory, Refusal, Role, RoomEvent } from '../protocol/messages';

/** Begins the id of a host that runs inside a relay. No peer's id has a colon. */
export const HOSTED_ID_PREFIX = 'hosted:';

/** An event together with the member that it comes from. Relays send these to each other. */
export type MemberEvent = RoomEvent & {
  readonly id: string;
  readonly role: Role;
  readonly to?: readonly string[];
  readonly claims?: Claims;
  readonly streams?: boolean;
};

export type MemberEventListener = (event: MemberEvent, body?: Buffer) => void;

export interface JoiningPeer extends HostHistory {
  readonly id: string;
  readonly room: string;
}

/** Frees the room for another host: at once if `forGood`, and otherwise after `hostGrace`. */
export type ReleaseLease = (forGood: boolean) => void;

/**
 * All the relays that serve the same rooms. A cluster passes events between them, and gives each room
 * to one host at a time, by a lease. An event may be lost, which peers make up for by sending again.
 */
export interface Cluster {
  /** Why rooms are not being shared, if they are not. */
  readonly problem?: string;
  /** When this relay last began to know which host has each room, by `performance.now()`. */
  readonly leasesKnownSince: number;
  /** Hears what other relays publish, until the returned function is called. */
  subscribe(room: string, listener: MemberEventListener): () => void;
  publish(room: string, event: MemberEvent, body?: Buffer): void;
  /** Passes an operator's order to the other relays, or rejects. */
  publishDisconnect(order: Disconnect): Promise<void>;
  /** Resolves once this relay knows the bans from before its start, or throws a `Refusal`. */
  waitForBans(): Promise<void>;
  /**
   * Makes that host the room's only one, or throws a `Refusal`.
   * @param onLost is called when this relay can no longer be sure that the host is the only one
   */
  acquireLease(host: JoiningPeer, onLost: (refusal: Refusal) => void): Promise<ReleaseLease>;
  /** Takes into account which host a child says that it last had. */
  noteLastHost(child: JoiningPeer): void;
  close(): Promise<void>;
}
