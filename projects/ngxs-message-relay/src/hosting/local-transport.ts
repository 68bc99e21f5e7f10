import {
  type Clock,
  type Message,
  type Peer,
  type RoomStatus,
  type Stop,
  SyncError,
  type Transport,
  type TransportListener,
} from '../../../ngxs-message-plugin/core';
import type { HostControls } from '../../../ngxs-message-plugin/headless/relay-hook';
import { RoomLink } from '../../../ngxs-message-plugin/websocket/room-link';
import type { Room } from '../rooms/room';
import type { HostingContext } from './context';
import type { RoomToHost } from './host-room';
import { LocalSocket } from './local-socket';

/**
 * The transport of a host that runs inside the relay. It is the plugin's own `RoomLink` on a
 * `LocalSocket`, so streams, claims and older children are handled as for any other host.
 *
 * The host opens it once its state has loaded, which may be before or after `hostRoom` resolves. The
 * children hear the host when both have happened, and for as long as the room is held.
 */
export class LocalTransport implements Transport {
  readonly linked = true;
  readonly hasRooms = true;
  readonly maxSize: number;
  /** These are known if the host comes from `startHost`. */
  controls?: HostControls;
  private clock?: Clock;
  private link?: RoomLink<LocalSocket>;
  private status: RoomStatus = 'held';
  private mayServe = false;

  constructor(
    private readonly room: Room,
    private readonly hostId: string,
    private readonly context: HostingContext,
  ) {
    this.maxSize = context.limits.maxFrameBytes;
  }

  get isUsed(): boolean {
    return this.clock !== undefined;
  }

  createMessageHandler(): RoomToHost['messageHandler'] {
    const messageHandler = {
      storeName: this.room.name,
      createTransport: (role: string, clock: Clock) => this.takeIntoUse(role, clock),
      attachHost: (controls: HostControls) => {
        this.controls = controls;
      },
    };
    return messageHandler;
  }

  startServing(): void {
    this.mayServe = true;
    this.joinIfReady();
  }

  setStatus(status: RoomStatus): void {
    this.status = status;
    this.announceStatus();
  }

  open(listener: TransportListener): Stop {
    const link = new RoomLink(
      'host',
      this.clock as Clock,
      { ...listener, error: (error) => listener.error(this.toHostsError(error)) },
      (socketListener) => new LocalSocket(socketListener, this.context),
    );
    this.link = link;
    this.announceStatus();
    return () => {
      this.link = undefined;
      link.close();
    };
  }

  send(message: Message, to?: readonly Peer[]): void {
    const ids = to?.map(({ id }) => id);
    try {
      this.link?.sender.send(message, ids);
    } catch (error) {
      throw error instanceof SyncError ? this.toHostsError(error) : error;
    }
  }

  /** There is no connection to renew, but the host waits to hear that it has its room. */
  redial(): void {
    this.announceStatus();
  }

  private takeIntoUse(role: string, clock: Clock): Transport {
    if (role !== 'host' || this.isUsed) {
      throw new TypeError('Pass the "messageHandler" of "hostRoom" to one withNgxsHost() only.');
    }
    this.clock = clock;
    return this;
  }

  private announceStatus(): void {
    if (this.status !== 'held') return this.link?.socket.cutOff(this.status === 'lost');
    this.link?.socket.welcome();
    this.joinIfReady();
  }

  private joinIfReady(): void {
    if (this.mayServe && this.status === 'held') this.link?.socket.join(this.room, this.hostId);
  }

  private toHostsError(error: SyncError): SyncError {
    const { controls } = this;
    return controls ? new controls.SyncError(error.code, error.message, error) : error;
  }
}
