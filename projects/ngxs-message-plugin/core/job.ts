import type { Clock, Stop } from './clock';

/** Work that may be asked for many times, and runs once, at the earliest time asked for. */
export class Job {
  private dueAt = Infinity;
  private unschedule?: Stop;

  constructor(
    private readonly clock: Clock,
    private readonly work: () => void,
  ) {}

  get scheduled(): boolean {
    return this.dueAt !== Infinity;
  }

  get isImminent(): boolean {
    return this.dueAt === -Infinity;
  }

  /** Runs the work at the end of the current task. */
  soon(): void {
    if (this.isImminent) return;
    this.cancel();
    let wanted = true;
    this.dueAt = -Infinity;
    this.unschedule = () => {
      wanted = false;
    };
    this.clock.defer(() => {
      if (wanted) this.now();
    });
  }

  within(ms: number): void {
    const dueAt = this.clock.now() + ms;
    if (dueAt >= this.dueAt) return;
    this.cancel();
    this.dueAt = dueAt;
    this.unschedule = this.clock.after(ms, () => this.now());
  }

  now(): void {
    this.cancel();
    this.work();
  }

  cancel(): void {
    this.unschedule?.();
    this.unschedule = undefined;
    this.dueAt = Infinity;
  }
}
