/*
 * Chromium runs the timers of a hidden tab about once a second, and the host is usually the oldest tab,
 * and so hidden. A patch that waits 100 ms for `debounce` would leave up to a second late, and so would
 * each step of a takeover. The timeout of `Atomics.waitAsync` is not slowed, so a short wait uses it too.
 */

import { BEAT_MS, type Stop, systemClock } from '../core';

interface AsyncAtomics {
  waitAsync(cell: Int32Array, index: number, value: number, ms: number): { value: unknown };
}

/** Nothing ever changes it, so each wait on it runs to its timeout. */
let cell: Int32Array | undefined;

/** A wait of a beat or more stays an ordinary timer, so an idle tab costs no more than it did. */
export function afterPunctually(ms: number, run: () => void): Stop {
  if (ms >= BEAT_MS || !isHidden()) return systemClock.after(ms, run);
  let isPending = true;
  const stop = (): void => {
    isPending = false;
    stopTimer();
  };
  const runOnce = (): void => {
    if (!isPending) return;
    stop();
    run();
  };
  const stopTimer = systemClock.after(ms, runOnce);
  try {
    // A page that is not cross-origin isolated can get shared memory in this way alone.
    cell ??= new Int32Array(
      new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }).buffer,
    );
    const { value } = (Atomics as unknown as AsyncAtomics).waitAsync(cell, 0, 0, Math.max(ms, 1));
    void Promise.resolve(value).then(runOnce);
  } catch {
    // This browser has no such wait, and the timer will have to do.
  }
  return stop;
}

export function isHidden(): boolean {
  return typeof document !== 'undefined' && document.visibilityState === 'hidden';
}
