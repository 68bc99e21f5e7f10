import { BEAT_MS, type Clock, exceeds, Job } from '../core';
import { Deflater } from './compression';
import { toBinaryFrame, toFrame } from './frames';
import { PART_BYTES } from './relay-protocol';
import type { RelaySocket } from './relay-socket';

interface Upload {
  readonly stream: number;
  readonly text: string;
  /** How many parts have gone. */
  sent: number;
}

/** More than the header of a part has. */
const HEADER_BYTES = 100;

/**
 * Sends streams, one after another. It keeps about a second's worth of parts on the line, so that
 * other frames do not wait long behind them.
 */
export class Uploader {
  private queue: Upload[] = [];
  private streams = 0;
  /** Bytes that the relay has yet to take, and those that it took in about the last second. */
  private unconfirmed = 0;
  private recent = 0;
  private takenAt = 0;
  private reassuredAt = 0;
  private wake?: () => void;
  private readonly reassurance: Job;

  constructor(
    private readonly socket: RelaySocket,
    private readonly clock: Clock,
    private readonly failed: (cause: unknown) => void,
  ) {
    this.reassurance = new Job(clock, () => this.reassure());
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
    if (this.queue.push({ stream: ++this.streams, text, sent: 0 }) === 1) {
      this.reassuredAt = this.clock.now();
      this.reassurance.within(BEAT_MS);
      this.startNext();
    }
    return this.streams;
  }

  taken(bytes: number): void {
    const now = this.clock.now();
    this.unconfirmed -= bytes;
    this.recent = this.recent * Math.exp((this.takenAt - now) / BEAT_MS) + bytes;
    this.takenAt = now;
    // The timers of a hidden tab can be a minute late.
    if (now - this.reassuredAt > BEAT_MS) this.reassurance.now();
    this.wake?.();
  }

  /** A page that is closing cannot wait for a compressor. */
  sendAtOnce(): void {
    const { socket } = this;
    for (const { stream, text } of this.queue) {
      if (exceeds(text, socket.maxFrameBytes - HEADER_BYTES)) continue;
      socket.send(toFrame({ op: 'part', stream, last: true }, text));
    }
  }

  clear(): void {
    this.queue = [];
    if (!this.socket.isJoined) this.unconfirmed = 0;
    this.reassurance.cancel();
    this.wake?.();
  }

  private startNext(): void {
    if (this.queue.length === 0) return this.reassurance.cancel();
    this.upload(this.queue[0]).catch((cause: unknown) => {
      this.clear();
      this.failed(cause);
    });
  }

  private async upload(upload: Upload): Promise<void> {
    const { socket } = this;
    const deflater = new Deflater(upload.text);
    const size = Math.min(PART_BYTES, socket.maxFrameBytes - HEADER_BYTES);
    for (;;) {
      const [part, last] = await deflater.next(size);
      while (this.queue[0] === upload && this.unconfirmed >= Math.max(2 * size, this.recent)) {
        await new Promise<void>((resolve) => (this.wake = resolve));
      }
      if (this.queue[0] !== upload) return;
      const { stream } = upload;
      socket.send(toBinaryFrame({ op: 'part', stream, index: upload.sent++, last }, part));
      this.unconfirmed += part.length;
      if (last) break;
    }
    this.queue.shift();
    this.startNext();
  }

  /** Those who wait for a stream would otherwise take it for lost. */
  private reassure(): void {
    this.reassuredAt = this.clock.now();
    for (const { stream } of this.queue) this.socket.send(toFrame({ op: 'part', stream }));
    if (this.queue.length > 0) this.reassurance.within(BEAT_MS);
  }
}
