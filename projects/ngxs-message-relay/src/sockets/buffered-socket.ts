import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import type { Holder, MemoryBudget } from '../limits/memory-budget';
import type { Metrics } from '../monitoring/metrics';
import { toFrame } from '../protocol/frames';
import { CLOSE, Refusal, TOO_SLOW } from '../protocol/messages';
import { FRAGMENT_BYTES, type Frame, frameOf, SendQueue } from './send-queue';

export interface LineListener {
  frame(frame: Buffer, isBinary: boolean): void;
  /** Bytes have come, which make that many since the last whole frame. */
  arriving(bytes: number): void;
  /** The line cannot go on, and is to be closed with this. */
  failed(refusal: Refusal): void;
  closed(code: number, reason: string): void;
}

/** How long a peer gets to answer a close. One that is behind has to read its way to it first. */
export const CLOSE_MS = 2000;
export const SLOW_CLOSE_MS = 60_000;

/** A peer's ping waits behind its own upload, so the relay speaks up unasked. */
const REASSURE_MS = 1000;

/** What a frame of WebSocket's own has besides its data. */
const CONTROL_HEADER_BYTES = 6;

const PONG = frameOf(toFrame({ op: 'pong' }));
const OPTIONS = { text: { binary: false }, binary: { binary: true } };

/** The bytes of one socket, in and out, held to the memory budget. */
export class Line implements Holder {
  private readonly queue: SendQueue;
  private isOpen = true;
  private hasMoved = false;
  /** Of the frame that is arriving, which `ws` is holding. */
  private partial = 0;
  private partialSince = 0;
  private reassuredAt = 0;

  constructor(
    private readonly socket: WebSocket,
    private readonly tcp: Socket,
    private readonly shared: { readonly budget: MemoryBudget; readonly metrics: Metrics },
    private readonly listener: LineListener,
  ) {
    this.queue = new SendQueue(shared.budget);
    tcp.prependListener('data', (chunk: Buffer) => this.arrive(chunk.length));
    tcp.on('data', () => shared.budget.enforce());
    tcp.on('drain', () => {
      this.hasMoved ||= this.queue.bytes > 0;
      this.flush();
    });
    socket.on('message', (frame: Buffer, isBinary) => {
      this.holdPartial(0);
      if (this.isOpen) listener.frame(frame, isBinary);
    });
    socket.on('ping', (data) => this.isDrained && socket.pong(data));
    for (const event of ['ping', 'pong']) {
      socket.on(event, ({ length }: Buffer) =>
        this.holdPartial(Math.max(0, this.partial - length - CONTROL_HEADER_BYTES)),
      );
    }
    socket.on('close', (code, reason) => {
      this.stop();
      this.holdPartial(0);
      listener.closed(code, reason.toString());
    });
  }

  get backlog(): number {
    return this.queue.bytes;
  }

  /** Whatever is waiting answers a ping too, and pongs must not pile up for a peer that never reads. */
  private get isDrained(): boolean {
    return this.queue.bytes === 0 && this.socket.bufferedAmount === 0;
  }

  send(frame: Frame): void {
    if (!this.isOpen) return;
    const { bytes, isBinary } = frame;
    this.shared.metrics.sent += bytes.length;
    if (this.queue.bytes === 0 && bytes.length <= FRAGMENT_BYTES && !this.tcp.writableNeedDrain) {
      return this.socket.send(bytes, isBinary ? OPTIONS.binary : OPTIONS.text);
    }
    this.queue.push(frame);
    this.flush();
  }

  pong(): void {
    if (this.isDrained) this.send(PONG);
  }

  /** Whether bytes have come or gone since the last call. If none have, it asks for some. */
  checkAlive(): boolean {
    const { hasMoved } = this;
    this.hasMoved = false;
    if (!hasMoved && this.isDrained) this.socket.ping();
    return hasMoved;
  }

  close({ code, message }: Refusal): void {
    if (!this.isOpen) return;
    this.stop();
    this.socket.close(code, message);
    if (code === CLOSE.tooSlow) return;
    const timer = setTimeout(() => this.socket.terminate(), CLOSE_MS).unref();
    this.socket.once('close', () => clearTimeout(timer));
  }

  /** Reads no more from a peer that is being closed for what it sends. */
  mute(): void {
    this.tcp.pause();
  }

  lag(): number {
    // The size of an arriving frame is not known, so it is taken to be half done.
    return Math.max(this.queue.lag, this.partial && performance.now() - this.partialSince);
  }

  shed(): void {
    this.shared.metrics.shedPeers.inc();
    const isUploading = this.partial > FRAGMENT_BYTES || this.queue.bytes === 0;
    const tooMuch = new Refusal(CLOSE.tooSlow, 'The peer sends too slowly, and memory is short.');
    this.listener.failed(isUploading ? tooMuch : TOO_SLOW);
    if (!isUploading) return;
    // Nothing less makes `ws` let go of half a frame.
    this.socket.terminate();
    this.holdPartial(0);
  }

  private arrive(bytes: number): void {
    this.hasMoved = true;
    this.shared.metrics.received += bytes;
    const now = performance.now();
    if (this.partial === 0) {
      this.partialSince = this.reassuredAt = now;
    } else if (now - this.reassuredAt > REASSURE_MS) {
      this.reassuredAt = now;
      this.pong();
    }
    this.holdPartial(this.partial + bytes);
    this.listener.arriving(this.partial);
  }

  private holdPartial(bytes: number): void {
    this.shared.budget.add(bytes - this.partial);
    this.partial = bytes;
    this.enrol();
  }

  private flush(): void {
    for (let next; !this.tcp.writableNeedDrain && (next = this.queue.take());) {
      this.socket.send(next.bytes, { binary: next.binary, fin: next.fin });
    }
    this.enrol();
  }

  private stop(): void {
    this.isOpen = false;
    this.queue.clear();
    this.enrol();
  }

  private enrol(): void {
    const { holders } = this.shared.budget;
    if (this.partial + this.queue.bytes > 0) holders.add(this);
    else holders.delete(this);
  }
}
