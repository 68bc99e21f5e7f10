import type { Clock, Message, Peer, Stop, Transport, TransportListener } from '../core';
import type { Role } from './relay-protocol';
import { RoomLink } from './room-link';
import type { WebSocketOptions } from './web-socket-options';

/** The links to the other side of a room. The relay vouches for who is on each. */
export class RelayTransport implements Transport {
  readonly linked = true;
  readonly hasRooms = true;
  private room?: RoomLink;

  constructor(
    private readonly options: WebSocketOptions,
    private readonly role: Role,
    private readonly clock: Clock,
  ) {}

  get maxSize(): number | undefined {
    return this.room?.socket.maxFrameBytes;
  }

  open(listener: TransportListener): Stop {
    const room = new RoomLink(this.options, this.role, this.clock, listener);
    this.room = room;
    this.clock.defer(() => this.revive());
    return () => {
      this.room = undefined;
      room.close();
    };
  }

  revive(): void {
    this.room?.socket.connect();
  }

  send(message: Message, to?: readonly Peer[]): void {
    this.room?.sender.send(message, this.role === 'host' ? to?.map(({ id }) => id) : undefined);
  }
}
