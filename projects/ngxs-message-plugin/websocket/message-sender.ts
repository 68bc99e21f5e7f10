import { BEAT_MS, type Clock, exceeds, type Message, SyncError } from '../core';
import { toBody, toFrame } from './frames';
import { idsThatNeedAFrame } from './older-peers';
import { BEATS_UNTIL_LOST } from './relay-protocol';
import type { RoomSocket } from './room-socket';
import type { RemotePeer, RoomPeers } from './room-peers';
import type { Uploader } from './uploader';

/** Payloads of this many characters go as a stream. Children can share a snapshot's, so it pays sooner. */
const MIN_STREAM_LENGTH = 2 ** 14;
const MIN_SNAPSHOT_STREAM_LENGTH = 2 ** 10;

/** Past this backlog no snapshot is sent, and past four times as much nothing is. */
const BUSY_BYTES = 16 * 2 ** 20;

/**
 * Decides how a message is sent: a small one as a frame, and a large one as a compressed stream.
 *
 * A message is dropped if it would only clog a slow link. For example, a child asks for its snapshot
 * again after 250 ms, while that snapshot is still downloading. Sending the request would start a
 * second download, so it is not sent.
 */
export class MessageSender {
  /** The last snapshot was one that children could share. */
  isStateLarge = false;
  /** This child has asked for a snapshot, and no frame has come since. The snapshot may be downloading. */
  private hasUnansweredRequest = false;

  constructor(
    private readonly socket: RoomSocket,
    private readonly uploader: Uploader,
    private readonly peers: RoomPeers,
    private readonly clock: Clock,
  ) {}

  /** Throws a `SyncError` for a message that is too large. */
  send(message: Message, to?: readonly string[]): void {
    const { socket, peers } = this;
    if (!socket.isJoined || this.isRepeat(message)) return;
    const { type } = message;
    const [envelope, payloads] = toBody(message);
    const minLength = type === 'snapshot' ? MIN_SNAPSHOT_STREAM_LENGTH : MIN_STREAM_LENGTH;
    const isLarge =
      socket.maxStreamBytes > 0 && payloads.length >= Math.min(minLength, socket.maxFrameBytes / 4);
    if (type === 'snapshot') this.isStateLarge = isLarge;

    const recipients = isLarge ? (to?.flatMap((id) => peers.get(id) ?? []) ?? peers.all) : [];
    if (recipients.some(({ takesStreams }) => takesStreams)) {
      this.stream(type, envelope, payloads, recipients, to);
      to = idsThatNeedAFrame(recipients);
      if (to.length === 0) return;
    }
    if (this.isClogged(type)) return;
    this.post(type, toFrame({ op: 'send', to }, envelope, payloads));
    this.hasUnansweredRequest ||= isSnapshotRequest(message);
  }

  frameArrived(): void {
    this.hasUnansweredRequest = false;
  }

  /** Whether a snapshot or actions are on their way to that peer, as far as the peer has said. */
  isSendingTo({ inFlight }: RemotePeer): boolean {
    return !!inFlight && this.clock.now() - inFlight.confirmedAt < BEATS_UNTIL_LOST * BEAT_MS;
  }

  private stream(
    type: string,
    envelope: string,
    payloads: string,
    recipients: readonly RemotePeer[],
    to?: readonly string[],
  ): void {
    const { socket, uploader } = this;
    let stream = uploader.find(payloads);
    if (stream === undefined) {
      if (this.isClogged(type, uploader.backlog)) return;
      checkSize(type, payloads, socket.maxStreamBytes, 'maxBufferedBytes');
      stream = uploader.add(payloads);
    }
    this.post(type, toFrame({ op: 'begin', stream, size: payloads.length, to }, envelope));
    if (!needsReceipt(type)) return;
    for (const remote of recipients) remote.inFlight = { stream, confirmedAt: this.clock.now() };
  }

  private post(type: string, frame: string): void {
    checkSize(type, frame, this.socket.maxFrameBytes, 'maxFrameBytes');
    this.socket.send(frame);
  }

  /** A child repeats what goes unanswered. On a slow link the first try, or its answer, is under way. */
  private isRepeat(message: Message): boolean {
    const isRetry = 'retry' in message && !!message.retry;
    if (!isRetry && !isSnapshotRequest(message)) return false;
    const host = this.peers.all.at(0);
    if (host?.inbox?.holds(isRetry ? 'results' : 'snapshot')) return true;
    if (!isRetry) return this.hasUnansweredRequest;
    return this.socket.backlog + this.uploader.backlog > 0 || (!!host && this.isSendingTo(host));
  }

  private isClogged(type: string, more = 0): boolean {
    return this.socket.backlog + more > (type === 'snapshot' ? BUSY_BYTES : 4 * BUSY_BYTES);
  }
}

export function isSnapshotRequest({ type }: Message): boolean {
  return type === 'hello' || type === 'resync';
}

/** These messages would be sent again if their sender did not know that they are arriving. */
export function needsReceipt(type: string): boolean {
  return type === 'snapshot' || type === 'actions';
}

function checkSize(type: string, text: string, bytes: number, limit: string): void {
  if (!exceeds(text, bytes)) return;
  throw new SyncError(
    'limit',
    `A "${type}" message is over the relay's limit of ${bytes} bytes. Raise its "${limit}", or send less.`,
  );
}
