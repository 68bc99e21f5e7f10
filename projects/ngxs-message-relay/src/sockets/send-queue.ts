import type { MemoryBudget } from '../limits/memory-budget';

/** A frame is built once and handed to many sockets, so it counts once however many wait for it. */
export interface Frame {
  bytes: Buffer;
  readonly isBinary: boolean;
  queueCount: number;
}

export interface Fragment {
  readonly bytes: Buffer;
  readonly binary: boolean;
  readonly fin: boolean;
}

interface Entry {
  readonly frame: Frame;
  next?: Entry;
}

/** The most that a socket is given at once. A close can follow any fragment, and frees the rest. */
export const FRAGMENT_BYTES = 2 ** 16;

/** Roughly what V8 spends on a `Buffer`, and on an entry. */
const FRAME_OVERHEAD = 256;
const ENTRY_OVERHEAD = 48;

export function frameOf(bytes: Buffer, isBinary = false): Frame {
  return { bytes, isBinary, queueCount: 0 };
}

/** The frames that one socket is not ready for. What a socket has been given cannot be taken back. */
export class SendQueue {
  private first?: Entry;
  private last?: Entry;
  /** How much of the first frame has gone. */
  private offset = 0;
  private waiting = 0;
  /** When the queue was last empty, and how much has been taken since. */
  private waitingSince = 0;
  private bytesTaken = 0;

  constructor(private readonly budget: MemoryBudget) {}

  get bytes(): number {
    return this.waiting;
  }

  /** How long the rest will take at the speed since the queue was last empty, in ms. */
  get lag(): number {
    const elapsed = performance.now() - this.waitingSince;
    return (elapsed * this.waiting) / (this.bytesTaken + FRAGMENT_BYTES);
  }

  push(frame: Frame): void {
    frame.queueCount++;
    if (frame.queueCount === 1) {
      // A small buffer is a slice of Node's pool, all of which it would keep alive.
      const { bytes } = frame;
      if (bytes.buffer.byteLength > bytes.length) frame.bytes = Buffer.alloc(bytes.length, bytes);
      this.budget.add(bytes.length + FRAME_OVERHEAD);
    }
    this.budget.add(ENTRY_OVERHEAD);
    this.waiting += frame.bytes.length;
    const entry = { frame };
    if (this.last) {
      this.last.next = entry;
    } else {
      this.first = entry;
      this.waitingSince = performance.now();
      this.bytesTaken = 0;
    }
    this.last = entry;
  }

  take(): Fragment | undefined {
    if (!this.first) return undefined;
    const { bytes: whole, isBinary } = this.first.frame;
    const end = Math.min(this.offset + FRAGMENT_BYTES, whole.length);
    // The fragment is a copy, since a slice that is stuck in a socket would keep the whole frame alive.
    const bytes =
      whole.length > FRAGMENT_BYTES ? Buffer.from(whole.subarray(this.offset, end)) : whole;
    this.offset = end;
    this.waiting -= bytes.length;
    this.bytesTaken += bytes.length;
    if (end === whole.length) this.shift(this.first);
    return { bytes, binary: isBinary, fin: end === whole.length };
  }

  clear(): void {
    while (this.first) this.shift(this.first);
    this.waiting = 0;
  }

  private shift({ frame, next }: Entry): void {
    this.first = next;
    if (!next) this.last = undefined;
    this.offset = 0;
    this.budget.add(-ENTRY_OVERHEAD);
    frame.queueCount--;
    if (frame.queueCount === 0) this.budget.add(-(frame.bytes.length + FRAME_OVERHEAD));
  }
}
