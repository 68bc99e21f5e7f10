import type { SyncError } from '../core';
import type { FromRelay, HostHistory } from './relay-protocol';

/** A peer's way to its relay: a WebSocket, or plain calls for a host that runs inside the relay. */
export interface RoomSocket {
  readonly isJoined: boolean;
  readonly maxFrameBytes: number;
  /** This is 0 where the page or the relay knows no streams. */
  readonly maxStreamBytes: number;
  /** Bytes that have been sent but have not left yet. */
  readonly backlog: number;
  /** A frame is lost unless the socket has joined, which the protocol makes up for. */
  send(frame: string | Uint8Array<ArrayBuffer>): void;
  leave(): void;
}

export interface SocketListener {
  /** What a child remembers of its host. */
  readonly lastHost: HostHistory['lastHost'];
  /** The first header after each connect is `welcome`. */
  frame(header: FromRelay, body: string | Uint8Array): void;
  /** @param isTurnedAway the relay has refused this peer, or has given its room to another host */
  down(isTurnedAway: boolean): void;
  error(error: SyncError): void;
  /** Waiting alone will not help. Unless its token has expired, the socket tries again only when told to `connect`. */
  refused(error: SyncError): void;
}
