import { BEAT_MS, type Clock, type Stop, systemClock } from '../core';
import { afterPunctually } from './punctual-timer';

declare const ngDevMode: unknown;

interface Zones {
  readonly current: { get(key: string): unknown };
  readonly root: { run<T>(work: () => T): T };
}

/** Syncing never runs out of timers, so an app's tests must not wait for them. */
export const zoneAwareClock: Clock = {
  now: () => systemClock.now(),
  defer: (run) => systemClock.defer(run),
  after: (ms, run) =>
    typeof ngDevMode === 'undefined' || ngDevMode ? unawaited(ms, run) : afterPunctually(ms, run),
};

function unawaited(ms: number, run: () => void): Stop {
  const { Zone } = globalThis as { Zone?: Zones };
  const start = (): Stop => afterPunctually(ms, run);
  // `waitForAsync` does not see the root zone.
  if (!Zone?.current.get('FakeAsyncTestZoneSpec')) return Zone ? Zone.root.run(start) : start();
  if (ms < BEAT_MS) return start();

  // In `fakeAsync`, `tick` runs an interval and `flush` does not wait for it. Whatever goes on for
  // ever slows down to a beat.
  const interval = setInterval(() => {
    clearInterval(interval);
    run();
  }, ms);
  return () => clearInterval(interval);
}
