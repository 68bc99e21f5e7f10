import { BEAT_MS, type Clock, type Stop, systemClock } from '../core';
import { isPrerendering, onActivation } from './prerendering';
import { afterPunctually } from './punctual-timer';

declare const ngDevMode: unknown;

interface Zones {
  readonly current: { get(key: string): unknown };
  readonly root: { run<T>(work: () => T): T };
}

/**
 * The library's clock in a page. It stands still while the page is prerendered: the browser holds back
 * Web Locks and BroadcastChannel until the page is shown, so every wait for them would run out.
 */
export const zoneAwareClock: Clock = {
  now,
  defer: (run) => systemClock.defer(run),
  after: (ms, run) => (isPrerendering() ? afterActivation(ms, run) : after(ms, run)),
};

let pausedAt: number | undefined;
let pausedFor = 0;

function now(): number {
  const time = systemClock.now();
  if (isPrerendering()) {
    // The pause has to end at activation, even if nothing asks for the time then.
    if (pausedAt === undefined) onActivation(now);
    pausedAt ??= time;
    return pausedAt;
  }
  if (pausedAt !== undefined) {
    pausedFor = time - pausedAt;
    pausedAt = undefined;
  }
  return time - pausedFor;
}

function afterActivation(ms: number, run: () => void): Stop {
  let stop = onActivation(() => {
    stop = after(ms, run);
  });
  return () => stop();
}

function after(ms: number, run: () => void): Stop {
  return typeof ngDevMode === 'undefined' || ngDevMode
    ? unawaited(ms, run)
    : afterPunctually(ms, run);
}

/** Syncing never runs out of timers, so an app's tests must not wait for them. */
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
