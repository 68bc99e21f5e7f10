import { BEAT_MS, type Clock, exceeds, Job } from '../core';
import { Deflater } from './compression';
import { toBinaryFrame, toFrame } from './frames';
import { PART_BYTES } from './relay-protocol';
import type { RoomSocket } from './room-socket';

interface Upload {
  readonly stream: number;
  readonly text: string;
  /** How many parts have gone. */
  sent: number;
}

/** The header of a part is shorter than this. */
const HEADER_BYTES = 100;

/**
 * Sends streams, one after another. It keeps about a second's worth of parts on the link, so that other
 * frames do not wait long behind them.
 *
 * The relay confirms each part with `taken`. For example, if it has taken 200 kB in the last second,
 * the next part goes whenever less than 200 kB are unconfirmed. An upload starts with two parts, and
 * so speeds up until it fills the link.
 */
export class Uploader {
  private queue: Upload[] = [];
  private lastStream = 0;
  /** Bytes that the relay has yet to take, and those that it took in about the last second. */
  private unconfirmedBytes = 0;
  private recentBytes = 0;
  private takenAt = 0;
  private keepAliveAt = 0;
  private resumeUpload?: () => void;
  private readonly keepAlive: Job;

  constructor(
    private readonly socket: RoomSocket,
    private readonly clock: Clock,
    private readonly onFailure: (cause: unknown) => void,
  ) {
    this.keepAlive = new Job(clock, () => this.sendKeepAlives());
  }

  /** Characters that have not all gone. */
  get backlog(): number {
    return this.queue.reduce((sum, { text }) => sum + text.length, 0);
  }

  /** A stream with that text that more peers can still get, as none of it has gone. */
  find(text: string): number | undefined {
    return this.queue.find((upload) => upload.sent === 0 && upload.text === text)?.stream;
  }

  /** Returns the stream's number. No part goes within this call. */
  add(text: string): number {
    this.lastStream++;
    this.queue.push({ stream: this.lastStream, text, sent: 0 });
    if (this.queue.length === 1) {
      this.keepAliveAt = this.clock.now();
      this.keepAlive.within(BEAT_MS);
      this.startNext();
    }
    return this.lastStream;
  }

  taken(bytes: number): void {
    const now = this.clock.now();
    this.unconfirmedBytes -= bytes;
    this.recentBytes = this.recentBytes * Math.exp((this.takenAt - now) / BEAT_MS) + bytes;
    this.takenAt = now;
    // The timers of a hidden tab can be a minute late.
    if (now - this.keepAliveAt > BEAT_MS) this.keepAlive.now();
    this.resumeUpload?.();
  }

  /** A page that is closing cannot wait for a compressor. */
  sendUncompressed(): void {
    const { socket } = this;
    for (const { stream, text } of this.queue) {
      if (exceeds(text, socket.maxFrameBytes - HEADER_BYTES)) continue;
      socket.send(toFrame({ op: 'part', stream, last: true }, text));
    }
  }

  clear(): void {
    this.queue = [];
    if (!this.socket.isJoined) this.unconfirmedBytes = 0;
    this.keepAlive.cancel();
    this.resumeUpload?.();
  }

  private startNext(): void {
    if (this.queue.length === 0) return this.keepAlive.cancel();
    this.upload(this.queue[0]).catch((cause: unknown) => {
      this.clear();
      this.onFailure(cause);
    });
  }

  private async upload(upload: Upload): Promise<void> {
    const { socket } = this;
    const deflater = new Deflater(upload.text);
    const size = Math.min(PART_BYTES, socket.maxFrameBytes - HEADER_BYTES);
    for (;;) {
      const [part, last] = await deflater.next(size);
      while (
        this.queue[0] === upload &&
        this.unconfirmedBytes >= Math.max(2 * size, this.recentBytes)
      ) {
        await this.nextConfirmation();
      }
      if (this.queue[0] !== upload) return;
      const { stream } = upload;
      socket.send(toBinaryFrame({ op: 'part', stream, index: upload.sent, last }, part));
      upload.sent++;
      this.unconfirmedBytes += part.length;
      if (last) break;
    }
    this.queue.shift();
    this.startNext();
  }

  /** Resolves when the relay takes a part, or when the queue is cleared. */
  private nextConfirmation(): Promise<void> {
    return new Promise((resolve) => {
      this.resumeUpload = resolve;
    });
  }

  /** Peers that wait for a stream would otherwise take it for lost. */
  private sendKeepAlives(): void {
    this.keepAliveAt = this.clock.now();
    for (const { stream } of this.queue) this.socket.send(toFrame({ op: 'part', stream }));
    if (this.queue.length > 0) this.keepAlive.within(BEAT_MS);
  }
}
