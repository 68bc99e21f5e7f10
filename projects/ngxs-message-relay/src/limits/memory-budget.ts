/** A socket with bytes waiting, on their way in or out. */
export interface Holder {
  /** How long it looks like needing for them, in ms. */
  lag(): number;
  shed(): void;
}

/** Shedding goes on to below the limit, so that the next frame does not start it again. */
const RELIEF = 0.9;

/** All that a relay holds on its peers' behalf. Past the limit, the slowest peers go first. */
export class MemoryBudget {
  readonly holders = new Set<Holder>();
  private bytes = 0;

  constructor(private readonly limit: number) {}

  get used(): number {
    return this.bytes;
  }

  add(bytes: number): void {
    this.bytes += bytes;
  }

  /** Is called between frames, where a socket can be closed without harm to a loop over sockets. */
  enforce(): void {
    if (this.bytes <= this.limit) return;
    const slowestFirst = Array.from(this.holders, (holder) => ({ holder, lag: holder.lag() }));
    slowestFirst.sort((a, b) => b.lag - a.lag);
    for (const { holder } of slowestFirst) {
      if (this.bytes > this.limit * RELIEF) holder.shed();
    }
  }
}
