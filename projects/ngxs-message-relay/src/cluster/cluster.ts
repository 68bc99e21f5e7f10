import type { Disconnect } from '../access/bans';
import type { Claims, Memory, Refusal, Role, StreamFrame } from '../protocol/messages';

export type RoomEvent =
  | { readonly op: 'joined' }
  | { readonly op: 'left'; readonly forGood: boolean }
  | { readonly op: 'message' }
  | { readonly op: 'claims' }
  | StreamFrame;

/** Something that a member did in a room. */
export type Notice = RoomEvent & {
  readonly id: string;
  readonly role: Role;
  readonly to?: readonly string[];
  readonly claims?: Claims;
  readonly streams?: boolean;
};

export type NoticeListener = (notice: Notice, body?: Buffer) => void;

/** A peer that asks for a seat. */
export interface Applicant extends Memory {
  readonly id: string;
  readonly room: string;
}

/** Gives a room up: at once if `forGood`, and otherwise after the grace. */
export type Release = (forGood: boolean) => void;

/** The other relays that serve the same rooms. A notice may be lost, which peers make up for. */
export interface Cluster {
  /** Why rooms are not being shared, if they are not. */
  readonly problem?: string;
  /** When it last began to know whose each room is, by `performance.now()`. */
  readonly knowsSince: number;
  /** Hears what other relays publish, until the returned function is called. */
  follow(room: string, listener: NoticeListener): () => void;
  publish(room: string, notice: Notice, body?: Buffer): void;
  /** Passes the order to the other relays, or rejects. */
  order(disconnect: Disconnect): Promise<void>;
  /**
   * Makes that host the room's only one, or throws a `Refusal`.
   * @param lost called when this relay can no longer be sure that it is
   */
  reserve(host: Applicant, lost: (refusal: Refusal) => void): Promise<Release>;
  /** Hears what a child remembers of its host. */
  recall(child: Applicant): void;
  close(): Promise<void>;
}
