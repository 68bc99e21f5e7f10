import type { Clock, Message, Peer, Stop, SyncError, Transport, TransportListener } from '../core';
import type { Role } from './relay-protocol';
import { RelaySocket } from './relay-socket';
import { RoomLink } from './room-link';
import { roomOf } from './room-name';
import type { WebSocketOptions } from './web-socket-options';

/** The links to the other side of a room. The relay vouches for who is on each. */
export class RelayTransport implements Transport {
  readonly linked = true;
  readonly hasRooms = true;
  private room?: RoomLink<RelaySocket>;
  /** It outlasts an opening, as a page that returns from the back/forward cache still has that room's state. */
  private name?: string;

  constructor(
    private readonly options: WebSocketOptions,
    private readonly role: Role,
    private readonly clock: Clock,
  ) {}

  get maxSize(): number | undefined {
    return this.room?.socket.maxFrameBytes;
  }

  open(listener: TransportListener): Stop {
    try {
      this.name ??= roomOf(this.options);
    } catch (error) {
      return this.refuse(listener, error as SyncError);
    }
    const options = { ...this.options, room: this.name };
    const mayJoin = (): boolean => {
      const hasMoved = this.role === 'child' && this.hasMoved();
      if (hasMoved) listener.moved?.();
      return !hasMoved;
    };
    const { role, clock } = this;
    const room = new RoomLink(
      role,
      clock,
      listener,
      (link) => new RelaySocket(options, role, clock, link, mayJoin),
    );
    this.room = room;
    this.clock.defer(() => this.revive());
    return () => {
      this.room = undefined;
      room.close();
    };
  }

  forgetRoom(): void {
    this.name = undefined;
  }

  hasMoved(): boolean {
    try {
      return roomOf(this.options) !== this.name;
    } catch {
      return true;
    }
  }

  redial(): void {
    this.room?.socket.redial();
  }

  revive(): void {
    this.room?.socket.connect();
  }

  send(message: Message, to?: readonly Peer[]): void {
    this.room?.sender.send(message, this.role === 'host' ? to?.map(({ id }) => id) : undefined);
  }

  private refuse(listener: TransportListener, error: SyncError): Stop {
    let isOpen = true;
    this.clock.defer(() => {
      if (isOpen) listener.blocked(error);
    });
    return () => {
      isOpen = false;
    };
  }
}
