import { inflate } from './compression';
import { PART_BYTES } from './relay-protocol';

/** What a part costs to keep, however little it has. */
const LEAST_PART_BYTES = 128;

/** One stream, from its first `begin` until its text is there or is lost. */
export class Download {
  phase: 'arriving' | 'inflating' | 'whole' | 'lost' = 'arriving';
  text = '';
  private readonly parts: Uint8Array[] = [];
  /** Compression adds a few bytes at worst, and a character has three at most. */
  private room: number;

  /** @param inflated is called later than `take`, with the reason if there is no text */
  constructor(
    readonly stream: number,
    readonly size: number,
    private readonly inflated: (cause?: unknown) => void,
  ) {
    this.room = 3 * size + PART_BYTES;
  }

  take(body: string | Uint8Array, index?: number, isLast?: boolean): void {
    if (this.phase !== 'arriving') return;
    if (typeof body === 'string') {
      this.text = body;
      this.phase = body.length > this.size ? 'lost' : 'whole';
      return;
    }
    this.room -= Math.max(body.length, LEAST_PART_BYTES);
    if (index !== this.parts.length || body.length > PART_BYTES || this.room < 0) {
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
    this.inflated(failure);
  }
}
