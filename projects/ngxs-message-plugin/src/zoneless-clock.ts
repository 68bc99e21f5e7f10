import { inject, NgZone } from '@angular/core';
import { type Clock, systemClock } from '../core';

/** A heartbeat timer inside the Angular zone would keep the app from ever becoming stable. */
export function zonelessClock(): Clock {
  const zone = inject(NgZone);
  return {
    now: () => systemClock.now(),
    defer: (run) => zone.runOutsideAngular(() => systemClock.defer(run)),
    after: (ms, run) => zone.runOutsideAngular(() => systemClock.after(ms, run)),
  };
}
