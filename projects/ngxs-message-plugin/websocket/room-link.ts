import {
  type Clock,
  isMessage,
  type Message,
  type SyncError,
  toSyncError,
  type TransportListener,
} from '../core';
import { fromBody, toFrame } from './frames';
import { Gathering } from './gathering';
import { Inbox } from './inbox';
import { isAwaited, isRequest, MessageSender } from './message-sender';
import type { FromRelay, HostHistory, Role, Sender, StreamFrame } from './relay-protocol';
import { RelaySocket, type SocketListener } from './relay-socket';
import { type Remote, RoomPeers } from './room-peers';
import { Uploader } from './uploader';
import type { WebSocketOptions } from './web-socket-options';

/** One opening of the transport: turns what the relay says into what a host or a child hears. */
export class RoomLink implements SocketListener {
  readonly socket: RelaySocket;
  readonly sender: MessageSender;
  private readonly peers: RoomPeers;
  private readonly uploader: Uploader;
  private readonly gathering: Gathering;

  constructor(
    options: WebSocketOptions,
    private readonly role: Role,
    private readonly clock: Clock,
    private readonly listener: TransportListener,
  ) {
    this.socket = new RelaySocket(options, role, clock, this);
    this.peers = new RoomPeers(role, clock, listener);
    this.gathering = new Gathering(clock);
    this.uploader = new Uploader(this.socket, clock, (cause) =>
      this.error(toSyncError(cause, 'transport', 'A message could not be compressed')),
    );
    this.sender = new MessageSender(this.socket, this.uploader, this.peers, clock);
  }

  get lastHost(): HostHistory['lastHost'] {
    return this.peers.lastHost;
  }

  frame(header: FromRelay, body: string | Uint8Array): void {
    const { peers, listener } = this;
    this.sender.isAsking = false;
    switch (header.op) {
      case 'welcome':
        return listener.linked();
      case 'joined':
        this.uploader.clear();
        return peers.cutOff(peers.heardFrom(header.id), () => listener.linked());
      case 'left':
        return this.left(header.id, header.forGood);
      case 'taken':
        return this.uploader.taken(header.bytes);
      case 'claims':
        return void this.heardFrom(header);
      case 'message': {
        const remote = this.heardFrom(header);
        if (remote.inbox) return remote.inbox.message(body as string);
        return this.deliver(remote, body as string);
      }
      case 'begin':
      case 'part':
      case 'got':
        return this.streamFrame(this.heardFrom(header), header, body);
    }
  }

  down(): void {
    this.uploader.clear();
    this.gathering.clear();
    this.peers.ownSocketDown();
  }

  error(error: SyncError): void {
    this.listener.error(error);
  }

  refused(error: SyncError): void {
    this.listener.blocked(error);
  }

  close(): void {
    this.uploader.sendAtOnce();
    this.socket.leave();
    this.uploader.clear();
    this.gathering.clear();
    this.peers.close();
  }

  private heardFrom({ from, claims, streams }: Sender): Remote {
    const remote = this.peers.heardFrom(from, claims);
    remote.takesStreams = streams;
    return remote;
  }

  private left(id: string, forGood: boolean): void {
    const remote = this.peers.get(id);
    this.gathering.remove(id);
    if (this.role === 'child') this.uploader.clear();
    if (remote) this.peers.left(remote, forGood);
  }

  private streamFrame(remote: Remote, header: StreamFrame, body: string | Uint8Array): void {
    const { stream } = header;
    if (header.op === 'begin') {
      (remote.inbox ??= this.inboxFor(remote)).begin(stream, header.size, body as string);
    } else if (header.op === 'part') {
      if (!remote.inbox?.part(stream, body, header.index, header.last)) return;
    } else if (header.done) {
      if (remote.awaited?.stream === stream) remote.awaited = undefined;
      return;
    } else if (remote.awaited) {
      remote.awaited.newsAt = this.clock.now();
    }
    this.listener.alive(remote.peer);
  }

  private inboxFor(remote: Remote): Inbox {
    const { maxFrameBytes, maxStreamBytes } = this.socket;
    const capacity = 2 * (this.role === 'host' ? maxFrameBytes : maxStreamBytes);
    return new Inbox(this.clock, capacity, {
      message: (body, stream) => this.deliver(remote, body, stream),
      arriving: (stream) => this.acknowledge(remote, stream, false),
      lost: (stream) => this.acknowledge(remote, stream, true),
      unreadable: (cause) =>
        this.error(toSyncError(cause, 'malformed', 'Dropped a message that could not be inflated')),
    });
  }

  private acknowledge({ peer }: Remote, stream: number, done: boolean): void {
    const to = this.role === 'host' ? [peer.id] : undefined;
    this.socket.send(toFrame({ op: 'got', stream, done, to }));
  }

  private deliver(remote: Remote, body: string, stream?: number): void {
    const { sender } = this;
    const message = fromBody(body);
    const hand = (): void => this.listener.message(message, remote.peer);
    if (!isMessage(message)) return hand();
    if (wantsSnapshot(message)) {
      // Such a request has crossed the snapshot that answers it.
      if (sender.isSendingTo(remote)) return;
      if (sender.isStateLarge && remote.takesStreams) {
        return this.gathering.add(remote.peer.id, hand);
      }
    }
    hand();
    // After the answer, which may take long, so that the sender does not repeat itself meanwhile.
    if (stream !== undefined && isAwaited(message.type)) {
      this.clock.defer(() => this.acknowledge(remote, stream, true));
    }
  }
}

/** A `hello` with `except` looks for some other host. */
function wantsSnapshot(message: Message): boolean {
  return isRequest(message) && !('except' in message);
}
