import { BEAT_MS, type Clock, exceeds, type Message, SyncError } from '../core';
import { toBody, toFrame } from './frames';
import { idsThatNeedAFrame } from './older-peers';
import { BEATS_UNTIL_LOST } from './relay-protocol';
import type { RelaySocket } from './relay-socket';
import type { Remote, RoomPeers } from './room-peers';
import type { Uploader } from './uploader';

/** Payloads of this many characters go as a stream. Children can share a snapshot's, so it pays sooner. */
const LEAST_STREAM = 2 ** 14;
const LEAST_SNAPSHOT_STREAM = 2 ** 10;

/** Past this backlog no snapshot is sent, and past four times as much nothing is. */
const BUSY_BYTES = 16 * 2 ** 20;

/** Sends a message as a frame or as a stream, or not at all if it would only clog the line. */
export class MessageSender {
  /** The last snapshot was one that children could share. */
  isStateLarge = false;
  /** This child has asked for a snapshot, and no frame has come since. It may be downloading. */
  isAsking = false;

  constructor(
    private readonly socket: RelaySocket,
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
    const least = type === 'snapshot' ? LEAST_SNAPSHOT_STREAM : LEAST_STREAM;
    const isLarge =
      socket.maxStreamBytes > 0 && payloads.length >= Math.min(least, socket.maxFrameBytes / 4);
    if (type === 'snapshot') this.isStateLarge = isLarge;

    const audience = isLarge ? (to?.flatMap((id) => peers.get(id) ?? []) ?? peers.all) : [];
    if (audience.some(({ takesStreams }) => takesStreams)) {
      this.stream(type, envelope, payloads, audience, to);
      to = idsThatNeedAFrame(audience);
      if (to.length === 0) return;
    }
    if (this.isClogged(type)) return;
    this.post(type, toFrame({ op: 'send', to }, envelope, payloads));
    this.isAsking ||= isRequest(message);
  }

  /** Whether a snapshot or actions are on their way to that peer, as far as it has said. */
  isSendingTo({ awaited }: Remote): boolean {
    return !!awaited && this.clock.now() - awaited.newsAt < BEATS_UNTIL_LOST * BEAT_MS;
  }

  private stream(
    type: string,
    envelope: string,
    payloads: string,
    audience: readonly Remote[],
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
    if (!isAwaited(type)) return;
    for (const remote of audience) remote.awaited = { stream, newsAt: this.clock.now() };
  }

  private post(type: string, frame: string): void {
    checkSize(type, frame, this.socket.maxFrameBytes, 'maxFrameBytes');
    this.socket.send(frame);
  }

  /** A child repeats what goes unanswered. On a slow line the first try, or its answer, is under way. */
  private isRepeat(message: Message): boolean {
    const isRetry = 'retry' in message && !!message.retry;
    if (!isRetry && !isRequest(message)) return false;
    const host = this.peers.all.at(0);
    if (host?.inbox?.holds(isRetry ? 'results' : 'snapshot')) return true;
    if (!isRetry) return this.isAsking;
    return this.socket.backlog + this.uploader.backlog > 0 || (!!host && this.isSendingTo(host));
  }

  private isClogged(type: string, more = 0): boolean {
    return this.socket.backlog + more > (type === 'snapshot' ? BUSY_BYTES : 4 * BUSY_BYTES);
  }
}

export function isRequest({ type }: Message): boolean {
  return type === 'hello' || type === 'resync';
}

/** Those that would be sent again if their sender did not know that they are arriving. */
export function isAwaited(type: string): boolean {
  return type === 'snapshot' || type === 'actions';
}

function checkSize(type: string, text: string, bytes: number, limit: string): void {
  if (!exceeds(text, bytes)) return;
  throw new SyncError(
    'limit',
    `A "${type}" message is over the relay's limit of ${bytes} bytes. Raise its "${limit}", or send less.`,
  );
}
