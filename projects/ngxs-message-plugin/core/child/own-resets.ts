import { combineResets, NO_RESET, type Reset } from '../protocol/generations';

/** What a window's unconfirmed writes put an end to, and the write after which a host has all of that. */
export interface PendingReset {
  readonly reset: Reset;
  readonly writer: string;
  readonly number: number;
}

/** What a window's unconfirmed writes put an end to, by the number of each write. */
export class OwnResets {
  private readonly resets = new Map<number, Reset>();

  /** Those of all the writes, as one. */
  get total(): Reset {
    return [...this.resets.values()].reduce(combineResets, NO_RESET);
  }

  /** The number of the last write that puts an end to something, if one does. */
  get lastNumber(): number | undefined {
    return [...this.resets.keys()].at(-1);
  }

  get endsUser(): boolean {
    for (const reset of this.resets.values()) if (reset.endsUser) return true;
    return false;
  }

  of(number: number): Reset {
    return this.resets.get(number) ?? NO_RESET;
  }

  add(number: number, reset: Reset): void {
    this.resets.set(number, combineResets(this.of(number), reset));
  }

  keepOnly(isKept: (number: number) => boolean): void {
    for (const number of this.resets.keys()) if (!isKept(number)) this.resets.delete(number);
  }
}
