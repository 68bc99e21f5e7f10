import { inflate } from './compression';
import { PART_BYTES } from './relay-protocol';

/** What a part costs to keep, however little it has. */
const MIN_PART_COST_BYTES = 128;

/** One stream, from its first `begin` until its text is there or is lost. */
export class Download {
  phase: 'arriving' | 'inflating' | 'whole' | 'lost' = 'arriving';
  text = '';
  private readonly parts: Uint8Array[] = [];
  /** How much more may arrive. A character has three bytes at most, and compression adds a few at worst. */
  private bytesLeft: number;

  /** @param onInflated is called later than `take`, with the reason if there is no text */
  constructor(
    readonly stream: number,
    readonly size: number,
    private readonly onInflated: (cause?: unknown) => void,
  ) {
    this.bytesLeft = 3 * size + PART_BYTES;
  }

  take(body: string | Uint8Array, index?: number, isLast?: boolean): void {
    if (this.phase !== 'arriving') return;
    if (typeof body === 'string') {
      this.text = body;
      this.phase = body.length > this.size ? 'lost' : 'whole';
      return;
    }
    this.bytesLeft -= Math.max(body.length, MIN_PART_COST_BYTES);
    if (index !== this.parts.length || body.length > PART_BYTES || this.bytesLeft < 0) {
      return this.giveUp();
    }
    this.parts.push(body);
    if (isLast) void this.inflate();
  }

  /** A stream whose parts are all here cannot be lost any more. */
  giveUp(): void {
    if (this.phase === 'arriving') this.phase = 'lost';
  }

  private async inflate(): Promise<void> {
    let failure: unknown;
    this.phase = 'inflating';
    try {
      this.text = await inflate(this.parts.splice(0), this.size);
      this.phase = 'whole';
    } catch (cause) {
      failure = cause;
      this.phase = 'lost';
    }
    this.onInflated(failure);
  }
}
