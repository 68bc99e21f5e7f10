import {
  type Clock,
  exceeds,
  type Message,
  type Peer,
  type Stop,
  SyncError,
  type Transport,
  type TransportListener,
} from '../core';
import { toFrame } from './frames';
import type { FromRelay, Role } from './relay-protocol';
import { RelaySocket } from './relay-socket';
import { RoomPeers } from './room-peers';
import type { WebSocketOptions } from './web-socket-options';

/** Past this backlog no snapshot is sent, and past four times as much nothing is. */
const BUSY_BYTES = 16 * 2 ** 20;

/** The links to the other side of a room. The relay vouches for who is on each. */
export class RelayTransport implements Transport {
  readonly linked = true;
  maxSize = Infinity;

  private socket?: RelaySocket;
  /** This child has asked for a snapshot, and no frame has come since. It may be downloading. */
  private isAsking = false;

  constructor(
    private readonly options: WebSocketOptions,
    private readonly role: Role,
    private readonly clock: Clock,
  ) {}

  open(listener: TransportListener): Stop {
    const peers = new RoomPeers(this.role, this.clock, listener);
    const socket = new RelaySocket(this.options, this.role, this.clock, {
      frame: (header, message) => this.receive(header, message, peers, listener),
      down(error) {
        peers.ownSocketDown();
        if (error) listener.error(error);
      },
      refused(error) {
        peers.ownSocketDown();
        listener.blocked(error);
      },
    });
    this.socket = socket;
    this.clock.defer(() => this.revive());
    return () => {
      this.socket = undefined;
      socket.close();
    };
  }

  revive(): void {
    this.socket?.connect();
  }

  send(message: Message, to?: readonly Peer[]): void {
    const { socket, maxSize } = this;
    if (!socket || this.canWait(message, socket.backlog)) return;
    const ids = this.role === 'host' ? to?.map(({ id }) => id) : undefined;
    const frame = toFrame({ op: 'send', to: ids }, message);
    if (exceeds(frame, maxSize)) {
      throw new SyncError(
        'limit',
        `A "${message.type}" message is over the relay's limit of ${maxSize} bytes. Raise its "maxFrameBytes", or send less.`,
      );
    }
    this.isAsking ||= isRequest(message);
    socket.send(frame);
  }

  /**
   * The protocol repeats what goes unanswered. On a slow line the first try is still under way, and
   * repeats would only clog it further.
   */
  private canWait(message: Message, backlog: number): boolean {
    if (isRequest(message)) return this.isAsking;
    if ('retry' in message && message.retry) return backlog > 0;
    return backlog > (message.type === 'snapshot' ? BUSY_BYTES : 4 * BUSY_BYTES);
  }

  private receive(
    header: FromRelay,
    message: unknown,
    peers: RoomPeers,
    listener: TransportListener,
  ): void {
    this.isAsking = false;
    switch (header.op) {
      case 'welcome':
        this.maxSize = header.maxFrameBytes;
        return listener.linked();
      case 'joined':
        peers.heardFrom(header.id);
        return listener.linked();
      case 'left':
        return peers.left(header.id, header.forGood);
      case 'message':
        return listener.message(message, peers.heardFrom(header.from, header.claims));
    }
  }
}

function isRequest({ type }: Message): boolean {
  return type === 'hello' || type === 'resync';
}
