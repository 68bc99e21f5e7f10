import { inject, NgZone } from '@angular/core';
import { zoneAwareClock } from '../../browser';
import type { Clock, EndpointOptions } from '../../core';
import { ConnectionState } from './connection-state';
import { SETTINGS, STORE_NAME, TRANSPORT, TYPES } from './tokens';

/** A heartbeat timer inside the Angular zone would keep the app from ever becoming stable. */
export function outsideAngularClock(): Clock {
  const zone = inject(NgZone);
  return {
    now: () => zoneAwareClock.now(),
    defer: (run) => zone.runOutsideAngular(() => zoneAwareClock.defer(run)),
    after: (ms, run) => zone.runOutsideAngular(() => zoneAwareClock.after(ms, run)),
  };
}

export function endpointOptions(): EndpointOptions {
  const { observer } = inject(ConnectionState);
  const { appVersion, role } = inject(SETTINGS);
  return {
    observer,
    transport: inject(TRANSPORT),
    clock: outsideAngularClock(),
    types: inject(TYPES),
    appVersion,
    storeName: role === 'auto' ? inject(STORE_NAME) : undefined,
  };
}
