import type { Clock, Election } from '../core';
import type { ElectionListener } from '../core/election/election';

/** Web Locks on a virtual clock: first come, first served, and every answer takes a while. */
export class VirtualElection implements Election {
  private queue: { address: string; listener: ElectionListener; won?: boolean }[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly delay: () => number,
  ) {}

  enter(address: string, listener: ElectionListener) {
    const entry = { address, listener };
    const isBehind = this.queue.push(entry) > 1;
    if (isBehind) this.later(() => this.queue.indexOf(entry) > 0 && listener.queued());
    this.grant();
    return () => {
      this.queue = this.queue.filter((other) => other !== entry);
      this.grant();
    };
  }

  waiting(found: (addresses: string[]) => void) {
    this.later(() => found(this.queue.slice(1).map(({ address }) => address)));
  }

  private grant() {
    this.later(() => {
      const [head] = this.queue;
      if (!head || head.won) return;
      head.won = true;
      head.listener.won();
    });
  }

  private later(run: () => void) {
    this.clock.after(this.delay(), run);
  }
}
