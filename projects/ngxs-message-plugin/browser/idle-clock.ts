import type { Clock } from '../core';
import { isHidden } from './punctual-timer';

const LONGEST_WAIT_MS = 100;

/** Its timers let what is waiting go first, such as a patch for a child on the same thread. */
export function whenIdle(clock: Clock): Clock {
  if (typeof requestIdleCallback === 'undefined') return clock;
  return {
    ...clock,
    after(ms, run) {
      // A hidden tab is hardly ever told that it is idle.
      if (isHidden()) return clock.after(ms, run);
      let request = 0;
      const stop = clock.after(ms, () => {
        request = requestIdleCallback(run, { timeout: LONGEST_WAIT_MS });
      });
      return () => {
        stop();
        cancelIdleCallback(request);
      };
    },
  };
}
