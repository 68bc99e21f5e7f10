/** A socket with bytes waiting, on their way in or out. */
export interface BudgetedSocket {
  /** An estimate of how long the socket needs for its waiting bytes, in ms. */
  lag(): number;
  /** Closes the socket, which frees its bytes. */
  shed(): void;
}

/** Shedding goes on to below the limit, so that the next frame does not start it again. */
const SHED_DOWN_TO = 0.9;

/** All that a relay holds on its peers' behalf. Past the limit, the slowest peers go first. */
export class MemoryBudget {
  readonly sockets = new Set<BudgetedSocket>();
  private bytes = 0;

  constructor(private readonly limit: number) {}

  get used(): number {
    return this.bytes;
  }

  add(bytes: number): void {
    this.bytes += bytes;
  }

  /** Sheds sockets if need be. Call it between frames, where a socket can be closed without harm to a loop over sockets. */
  enforce(): void {
    if (this.bytes <= this.limit) return;
    const slowestFirst = Array.from(this.sockets, (socket) => ({ socket, lag: socket.lag() }));
    slowestFirst.sort((a, b) => b.lag - a.lag);
    for (const { socket } of slowestFirst) {
      if (this.bytes > this.limit * SHED_DOWN_TO) socket.shed();
    }
  }
}
