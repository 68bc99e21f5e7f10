import type { RoomStatus } from '../../../ngxs-message-plugin/core';
import { toLoggable } from '../monitoring/log';
import type { Room } from '../rooms/room';
import type { HostingContext } from './context';
import type { RoomHost } from './host-room';
import { LocalTransport } from './local-transport';

/** One host that the app's `hostRoom` starts. The app's code may throw or hang, and no method here does. */
export class AppHost {
  private readonly transport: LocalTransport;
  private host?: RoomHost;
  private hasFailedToSave = false;

  constructor(
    private readonly room: Room,
    hostId: string,
    private readonly context: HostingContext,
  ) {
    this.transport = new LocalTransport(room, hostId, context);
  }

  /** Returns whether the host has started. */
  async start(): Promise<boolean> {
    const { transport, room } = this;
    const starting = this.callHostRoom();
    try {
      this.host = await this.withinTimeout(starting, '"hostRoom"');
    } catch (error) {
      this.logError(error, 'a room failed to open');
      this.abandon(starting);
      return false;
    }
    if (!transport.isUsed) {
      this.context.log.warn({ room: room.name }, '"hostRoom" has not used its "messageHandler"');
    }
    transport.startServing();
    return true;
  }

  setStatus(status: RoomStatus): void {
    this.transport.setStatus(status);
  }

  /** Returns whether closing the host now would lose nothing, as far as the host can tell. */
  async save(): Promise<boolean> {
    try {
      await this.withinTimeout(this.transport.controls?.save(), 'The save');
      this.hasFailedToSave = false;
    } catch (error) {
      // In an outage every idle room tries again every few seconds, which would flood the log.
      if (!this.hasFailedToSave) this.logError(error, 'a room is not saved');
      this.hasFailedToSave = true;
    }
    return !this.hasFailedToSave;
  }

  /** Returns whether the host has closed well. Either way it cannot serve or save afterwards. */
  async close(): Promise<boolean> {
    const hasClosed = await this.closeHost(this.host);
    this.transport.setStatus('lost');
    if (!hasClosed) this.closeWhatHasStarted();
    return hasClosed;
  }

  private async callHostRoom(): Promise<RoomHost> {
    const { hostRoom } = this.context;
    const messageHandler = this.transport.createMessageHandler();
    const host = (await hostRoom({ name: this.room.name, messageHandler })) as RoomHost | undefined;
    if (typeof host?.close === 'function') return host;
    throw new TypeError('"hostRoom" must resolve with an object that has close().');
  }

  /** A host that comes after its time must neither serve nor save, since the room is released. */
  private abandon(starting: Promise<RoomHost>): void {
    this.transport.setStatus('lost');
    this.closeWhatHasStarted();
    starting.then(
      (lateHost) => this.closeHost(lateHost),
      () => this.closeWhatHasStarted(),
    );
  }

  /** The app's own code around `startHost` has failed, and would leave that host's timers running. */
  private closeWhatHasStarted(): void {
    // The host hears in a microtask that it has lost the room, and must know that before it closes.
    queueMicrotask(() => void this.transport.controls?.close().catch(() => undefined));
  }

  private async closeHost(host?: RoomHost): Promise<boolean> {
    try {
      await this.withinTimeout(host?.close(), "The host's close()");
      return true;
    } catch (error) {
      this.logError(error, 'a room failed to close');
      return false;
    }
  }

  private async withinTimeout<T>(work: T | Promise<T>, what: string): Promise<T> {
    const { hostTimeout } = this.context.limits;
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<never>((_, reject) => {
      const message = `${what} took longer than "hostTimeout", ${hostTimeout} ms.`;
      timer = setTimeout(() => reject(new Error(message)), hostTimeout);
    });
    try {
      return await Promise.race([work, timeout]);
    } finally {
      clearTimeout(timer);
    }
  }

  private logError(error: unknown, message: string): void {
    this.context.log.error({ room: this.room.name, err: toLoggable(error) }, message);
  }
}
