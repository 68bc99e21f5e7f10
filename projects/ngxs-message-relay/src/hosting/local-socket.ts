import type {
  RoomSocket,
  SocketListener,
} from '../../../ngxs-message-plugin/websocket/room-socket';
import { maxStreamBytesOf } from '../limits/limits';
import { toLoggable } from '../monitoring/log';
import { eventOf, type RoomFrame, splitFrame } from '../protocol/frames';
import type { FromRelay } from '../protocol/messages';
import type { MemberConnection, Membership, Room } from '../rooms/room';
import type { Frame } from '../sockets/send-queue';
import type { HostingContext } from './context';

/**
 * Stands in for the WebSocket of a host that runs inside the relay. The same frames pass through it,
 * so the host and its children cannot tell the difference.
 *
 * Frames for the host are delivered in a microtask. For example, a patch makes the room cut off a slow
 * child, and the host must not hear `left` while it is still sending that patch.
 */
export class LocalSocket implements RoomSocket {
  readonly backlog = 0;
  readonly maxFrameBytes: number;
  readonly maxStreamBytes: number;
  private membership?: Membership;
  private hasLeft = false;

  constructor(
    private readonly listener: SocketListener,
    private readonly context: HostingContext,
  ) {
    this.maxFrameBytes = context.limits.maxFrameBytes;
    this.maxStreamBytes = maxStreamBytesOf(context.limits);
  }

  get isJoined(): boolean {
    return this.membership !== undefined;
  }

  /** Tells the host that the room is its own, so that it may save. */
  welcome(): void {
    const { maxFrameBytes, maxStreamBytes } = this;
    this.deliver({ op: 'welcome', maxFrameBytes, maxStreamBytes });
  }

  /** Lets the host and its children hear each other. */
  join(room: Room, id: string): void {
    if (this.membership) return;
    const connection: MemberConnection = {
      isOpen: true,
      isSlow: false,
      send: (frame) => this.receive(frame),
      // A room closes a host only for a peer with the same id, and no peer can have this one.
      close: () => undefined,
    };
    this.membership = room.add({ id, room: room.name, role: 'host', streams: true }, connection);
  }

  /** @param isLost the room is another host's. Otherwise this host may get it back. */
  cutOff(isLost: boolean): void {
    this.leaveRoom(isLost);
    this.tellHost(() => this.listener.down(isLost));
  }

  send(frame: string | Uint8Array<ArrayBuffer>): void {
    if (!this.membership) return;
    const bytes = typeof frame === 'string' ? Buffer.from(frame) : Buffer.from(frame.buffer);
    const [header, body] = splitFrame(bytes) as [RoomFrame, Buffer?];
    this.membership.publish(eventOf(header), body, header.to);
    if (header.op === 'part' && body) this.deliver({ op: 'taken', bytes: body.length });
    this.context.budget.enforce();
  }

  leave(): void {
    this.hasLeft = true;
    this.leaveRoom(true);
  }

  private leaveRoom(forGood: boolean): void {
    const { membership } = this;
    this.membership = undefined;
    membership?.leave(forGood);
  }

  private receive({ bytes, isBinary }: Frame): void {
    const [header, body = Buffer.alloc(0)] = splitFrame(bytes);
    this.deliver(header as FromRelay, isBinary ? body : body.toString());
  }

  private deliver(header: FromRelay, body: string | Uint8Array = ''): void {
    this.tellHost(() => this.listener.frame(header, body));
  }

  /** What one host throws must not end the process, and with it all the other rooms. */
  private tellHost(tell: () => void): void {
    queueMicrotask(() => {
      try {
        if (!this.hasLeft) tell();
      } catch (error) {
        this.context.log.error({ err: toLoggable(error) }, "a room's host threw");
      }
    });
  }
}
