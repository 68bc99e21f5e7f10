import { CLOSE, Refusal, type Role, type ToRelay } from '../protocol/messages';
import { type Limits, maxStreamBytesOf } from './limits';

const BURST_SECONDS = 2;

/** A child's large frame counts as several, or a few a second could crowd out the other children. */
const BYTES_PER_FRAME = 2 ** 13;

/** These two see to it that neither tiny parts nor streams that never end come free. */
const MIN_PART_COST_BYTES = 2 ** 8;
const MAX_OPEN_STREAMS = 1000;

/** What one peer may send: a token bucket of frames, and a bound on each stream. */
export class Quota {
  readonly maxStreamBytes: number;
  private readonly perSecond: number;
  private tokens: number;
  private countedAt = performance.now();
  /** A child's stream is paid for as it ends, like the one frame that it stands for. */
  private readonly announcedSizes: number[] = [];
  private unpaidBytes = 0;

  constructor(
    private readonly role: Role,
    private readonly limits: Limits,
  ) {
    this.maxStreamBytes = maxStreamBytesOf(limits);
    this.perSecond = role === 'host' ? limits.maxHostRate : limits.maxChildRate;
    this.tokens = this.perSecond * BURST_SECONDS;
  }

  /** Throws a `Refusal` for a frame that is too much. */
  charge(header: ToRelay, bytes: number): void {
    const inflated = header.op === 'begin' ? header.size : 0;
    if (inflated > (this.role === 'host' ? this.maxStreamBytes : this.limits.maxFrameBytes)) {
      const limit = this.role === 'host' ? 'maxBufferedBytes' : 'maxFrameBytes';
      throw new Refusal(CLOSE.tooLarge, `A stream is over "${limit}".`);
    }
    if (this.role === 'host') return this.spend(1);
    if (header.op === 'part' && (header.index !== undefined || header.last)) {
      this.unpaidBytes += Math.max(bytes, MIN_PART_COST_BYTES);
      if (header.last || this.unpaidBytes > 2 * this.limits.maxFrameBytes) this.settleStream();
      return;
    }
    this.spend(Math.ceil(bytes / BYTES_PER_FRAME));
    if (header.op !== 'begin') return;
    this.announcedSizes.push(inflated);
    if (this.announcedSizes.length > MAX_OPEN_STREAMS) this.settleStream();
  }

  private settleStream(): void {
    const bytes = Math.max(this.unpaidBytes, this.announcedSizes.shift() ?? 0);
    this.unpaidBytes = 0;
    this.spend(Math.ceil(bytes / BYTES_PER_FRAME));
  }

  /** The last token may buy a frame of any cost. */
  private spend(cost: number): void {
    const now = performance.now();
    const earned = ((now - this.countedAt) * this.perSecond) / 1000;
    this.tokens = Math.min(this.tokens + earned, this.perSecond * BURST_SECONDS);
    this.countedAt = now;
    if (this.tokens < 1) {
      throw new Refusal(CLOSE.tooFast, 'The peer sent too many frames or bytes a second.');
    }
    this.tokens -= cost;
  }
}
