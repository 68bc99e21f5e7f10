import {
  type Clock,
  isMessage,
  type Message,
  type SyncError,
  toSyncError,
  type TransportListener,
} from '../core';
import { fromBody, toFrame } from './frames';
import { Inbox } from './inbox';
import { needsReceipt, isSnapshotRequest, MessageSender } from './message-sender';
import type { FromRelay, HostHistory, Role, Sender, StreamFrame } from './relay-protocol';
import { type RemotePeer, RoomPeers } from './room-peers';
import type { RoomSocket, SocketListener } from './room-socket';
import { SnapshotBatcher } from './snapshot-batcher';
import { Uploader } from './uploader';

/**
 * Turns the relay's frames into calls of a `TransportListener`, for one opening of the transport.
 *
 *     in:   RoomSocket -> RoomLink -> Inbox, if the peer sends streams -> the host or child
 *     out:  the host or child -> MessageSender -> Uploader, if the message is large -> RoomSocket
 */
export class RoomLink<Socket extends RoomSocket> implements SocketListener {
  readonly socket: Socket;
  readonly sender: MessageSender;
  private readonly peers: RoomPeers;
  private readonly uploader: Uploader;
  private readonly snapshotBatcher: SnapshotBatcher;

  constructor(
    private readonly role: Role,
    private readonly clock: Clock,
    private readonly listener: TransportListener,
    createSocket: (listener: SocketListener) => Socket,
  ) {
    this.socket = createSocket(this);
    this.peers = new RoomPeers(role, clock, listener);
    this.snapshotBatcher = new SnapshotBatcher(clock);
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
    this.sender.frameArrived();
    switch (header.op) {
      case 'welcome':
        listener.room?.('held');
        return listener.linked();
      case 'joined':
        this.uploader.clear();
        return peers.abandonStreams(peers.heardFrom(header.id), () => listener.linked());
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

  down(isTurnedAway: boolean): void {
    this.listener.room?.(isTurnedAway ? 'lost' : 'doubtful');
    this.uploader.clear();
    this.snapshotBatcher.clear();
    this.peers.ownSocketDown();
  }

  error(error: SyncError): void {
    this.listener.error(error);
  }

  refused(error: SyncError): void {
    this.listener.blocked(error);
  }

  close(): void {
    this.uploader.sendUncompressed();
    this.socket.leave();
    this.uploader.clear();
    this.snapshotBatcher.clear();
    this.peers.close();
  }

  private heardFrom({ from, claims, streams }: Sender): RemotePeer {
    if (this.peers.replaceIfAnotherUser(from, claims)) this.snapshotBatcher.remove(from);
    const remote = this.peers.heardFrom(from, claims);
    remote.takesStreams = streams;
    return remote;
  }

  private left(id: string, forGood: boolean): void {
    const remote = this.peers.get(id);
    this.snapshotBatcher.remove(id);
    if (this.role === 'child') this.uploader.clear();
    if (remote) this.peers.left(remote, forGood);
  }

  private streamFrame(remote: RemotePeer, header: StreamFrame, body: string | Uint8Array): void {
    const { stream } = header;
    if (header.op === 'begin') {
      remote.inbox ??= this.inboxFor(remote);
      remote.inbox.begin(stream, header.size, body as string);
    } else if (header.op === 'part') {
      const isExpected = remote.inbox?.expects(stream);
      remote.inbox?.part(stream, body, header.index, header.last);
      if (!isExpected) return;
    } else if (header.done) {
      if (remote.inFlight?.stream === stream) remote.inFlight = undefined;
      return;
    } else if (remote.inFlight) {
      remote.inFlight.confirmedAt = this.clock.now();
    }
    this.listener.alive(remote.peer);
  }

  private inboxFor(remote: RemotePeer): Inbox {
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

  private acknowledge({ peer }: RemotePeer, stream: number, done: boolean): void {
    const to = this.role === 'host' ? [peer.id] : undefined;
    this.socket.send(toFrame({ op: 'got', stream, done, to }));
  }

  private deliver(remote: RemotePeer, body: string, stream?: number): void {
    const { sender } = this;
    const message = fromBody(body);
    const passOn = (): void => this.listener.message(message, remote.peer);
    if (!isMessage(message)) return passOn();
    if (wantsSnapshot(message)) {
      // Such a request has crossed the snapshot that answers it.
      if (sender.isSendingTo(remote)) return;
      if (sender.isStateLarge && remote.takesStreams) {
        return this.snapshotBatcher.add(remote.peer.id, passOn);
      }
    }
    passOn();
    // The receipt follows the answer, which may take long, so that the sender does not repeat itself meanwhile.
    if (stream !== undefined && needsReceipt(message.type)) {
      this.clock.defer(() => this.acknowledge(remote, stream, true));
    }
  }
}

/** A `hello` with `except` looks for some other host. */
function wantsSnapshot(message: Message): boolean {
  return isSnapshotRequest(message) && !('except' in message);
}
