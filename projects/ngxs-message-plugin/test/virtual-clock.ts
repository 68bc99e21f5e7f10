import type { Clock } from '../core';

/** Time that moves only when told to. Each timer is a task, and deferred work runs at its end. */
export class VirtualClock implements Clock {
  private time = 0;
  private timers: { at: number; run: () => void }[] = [];
  private readonly deferred: (() => void)[] = [];

  get pendingTimers() {
    return this.timers.length;
  }

  now() {
    return this.time;
  }

  defer(run: () => void) {
    this.deferred.push(run);
  }

  after(ms: number, run: () => void) {
    const timer = { at: this.time + ms, run };
    const later = this.timers.findIndex(({ at }) => at > timer.at);
    this.timers.splice(later < 0 ? this.timers.length : later, 0, timer);
    return () => void (this.timers = this.timers.filter((other) => other !== timer));
  }

  endTask() {
    while (this.deferred.length > 0) this.deferred.shift()!();
  }

  advance(ms: number) {
    const end = this.time + ms;
    this.endTask();
    while (this.timers.length > 0 && this.timers[0].at <= end) {
      const { at, run } = this.timers.shift()!;
      this.time = Math.max(this.time, at);
      run();
      this.endTask();
    }
    this.time = end;
  }

  /** Runs one timer that is due by `end`. With none, the time moves on to `end`, and this gives `false`. */
  runNextTimer(end: number) {
    const timer = this.timers[0]?.at <= end ? this.timers.shift() : undefined;
    this.time = Math.max(this.time, timer?.at ?? end);
    timer?.run();
    return !!timer;
  }

  /** Time passes with no timer firing, as in a tab that is asleep or throttled. */
  sleep(ms: number) {
    this.time += ms;
  }
}
