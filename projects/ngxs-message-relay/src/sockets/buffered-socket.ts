import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import type { BudgetedSocket, MemoryBudget } from '../limits/memory-budget';
import type { Metrics } from '../monitoring/metrics';
import { toFrame } from '../protocol/frames';
import { CLOSE, Refusal, TOO_SLOW } from '../protocol/messages';
import { FRAGMENT_BYTES, type Frame, frameOf, SendQueue } from './send-queue';

export interface SocketListener {
  frame(frame: Buffer, isBinary: boolean): void;
  /** More of a frame has come. `bytes` counts all since the last whole frame. */
  arriving(bytes: number): void;
  /** The socket cannot go on, and the listener is to close it with this refusal. */
  failed(refusal: Refusal): void;
  closed(code: number, reason: string): void;
}

/** How long a peer gets to answer a close. A slow peer has to read its way to it first. */
export const CLOSE_MS = 2000;
export const SLOW_CLOSE_MS = 60_000;

/** A peer's ping waits behind its own upload, so the relay speaks up unasked. */
const KEEP_ALIVE_MS = 1000;

/** What a frame of WebSocket's own has besides its data. */
const CONTROL_HEADER_BYTES = 6;

const PONG = frameOf(toFrame({ op: 'pong' }));
const OPTIONS = { text: { binary: false }, binary: { binary: true } };

/**
 * A WebSocket whose buffers, in and out, count against the relay's memory budget.
 *
 * `ws` would queue without limit for a peer that does not read, and could not take a frame back. So
 * frames wait in a `SendQueue`, and `ws` gets a fragment only when TCP has room. For example, a child
 * that stalls in a 10 MB snapshot leaves about 64 KiB with `ws`. If memory runs short, closing the
 * child frees the rest at once.
 */
export class BufferedSocket implements BudgetedSocket {
  private readonly queue: SendQueue;
  private isOpen = true;
  private wasActive = false;
  /** How much `ws` is holding of the frame that is arriving. */
  private partialBytes = 0;
  private partialSince = 0;
  private keepAliveAt = 0;

  constructor(
    private readonly socket: WebSocket,
    private readonly tcp: Socket,
    private readonly context: { readonly budget: MemoryBudget; readonly metrics: Metrics },
    private readonly listener: SocketListener,
  ) {
    this.queue = new SendQueue(context.budget);
    tcp.prependListener('data', (chunk: Buffer) => this.countArrival(chunk.length));
    tcp.on('data', () => context.budget.enforce());
    tcp.on('drain', () => {
      this.wasActive ||= this.queue.bytes > 0;
      this.flush();
    });
    socket.on('message', (frame: Buffer, isBinary) => {
      this.setPartialBytes(0);
      if (this.isOpen) listener.frame(frame, isBinary);
    });
    socket.on('ping', (data) => {
      if (this.isDrained) socket.pong(data);
    });
    for (const event of ['ping', 'pong']) {
      socket.on(event, ({ length }: Buffer) =>
        this.setPartialBytes(Math.max(0, this.partialBytes - length - CONTROL_HEADER_BYTES)),
      );
    }
    socket.on('close', (code, reason) => {
      this.stop();
      this.setPartialBytes(0);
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
    this.context.metrics.sent += bytes.length;
    if (this.queue.bytes === 0 && bytes.length <= FRAGMENT_BYTES && !this.tcp.writableNeedDrain) {
      return this.socket.send(bytes, isBinary ? OPTIONS.binary : OPTIONS.text);
    }
    this.queue.push(frame);
    this.flush();
  }

  pong(): void {
    if (this.isDrained) this.send(PONG);
  }

  ping(): void {
    if (this.isDrained) this.socket.ping();
  }

  /** Whether bytes have come or gone since the last call. */
  takeActivity(): boolean {
    const { wasActive } = this;
    this.wasActive = false;
    return wasActive;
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
  stopReading(): void {
    this.tcp.pause();
  }

  lag(): number {
    // The size of an arriving frame is not known, so it is taken to be half done.
    const uploadLag = this.partialBytes > 0 ? performance.now() - this.partialSince : 0;
    return Math.max(this.queue.lag, uploadLag);
  }

  shed(): void {
    this.context.metrics.shedPeers.inc();
    const isUploading = this.partialBytes > FRAGMENT_BYTES || this.queue.bytes === 0;
    const tooMuch = new Refusal(CLOSE.tooSlow, 'The peer sends too slowly, and memory is short.');
    this.listener.failed(isUploading ? tooMuch : TOO_SLOW);
    if (!isUploading) return;
    // Nothing less makes `ws` let go of half a frame.
    this.socket.terminate();
    this.setPartialBytes(0);
  }

  private countArrival(bytes: number): void {
    this.wasActive = true;
    this.context.metrics.received += bytes;
    const now = performance.now();
    if (this.partialBytes === 0) {
      this.partialSince = now;
      this.keepAliveAt = now;
    } else if (now - this.keepAliveAt > KEEP_ALIVE_MS) {
      this.keepAliveAt = now;
      this.pong();
    }
    this.setPartialBytes(this.partialBytes + bytes);
    this.listener.arriving(this.partialBytes);
  }

  private setPartialBytes(bytes: number): void {
    this.context.budget.add(bytes - this.partialBytes);
    this.partialBytes = bytes;
    this.updateBudgetEntry();
  }

  private flush(): void {
    while (!this.tcp.writableNeedDrain) {
      const fragment = this.queue.take();
      if (!fragment) break;
      this.socket.send(fragment.bytes, { binary: fragment.binary, fin: fragment.fin });
    }
    this.updateBudgetEntry();
  }

  private stop(): void {
    this.isOpen = false;
    this.queue.clear();
    this.updateBudgetEntry();
  }

  private updateBudgetEntry(): void {
    const { sockets } = this.context.budget;
    if (this.partialBytes + this.queue.bytes > 0) sockets.add(this);
    else sockets.delete(this);
  }
}
