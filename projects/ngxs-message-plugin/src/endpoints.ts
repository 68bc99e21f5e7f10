import { inject, InjectionToken, NgZone, type Provider } from '@angular/core';
import {
  Child,
  type Clock,
  type Endpoint,
  type EndpointOptions,
  Host,
  systemClock,
  type Transport,
} from '../core';
import { ConnectionState } from './connection-state';
import { NgxsChildStore } from './store/child-store';
import { FORWARDING_PROVIDER } from './store/forwarding-registry';
import { NgxsHostStore } from './store/host-store';
import { KnownActions } from './store/known-actions';
import { SETTINGS } from './tokens';
import { MessageCommunicationService } from './transports/message-communication.service';
import { ownOrigin } from './transports/origins';
import { transportOf } from './transports/transport-service';

export const ENDPOINT = new InjectionToken<Endpoint>('ENDPOINT');

export const TRANSPORT = new InjectionToken<Transport>('TRANSPORT', {
  factory: () => transportOf(inject(MessageCommunicationService), zonelessClock()),
});

export const HOST_PROVIDERS: Provider[] = [
  KnownActions,
  NgxsHostStore,
  { provide: ENDPOINT, useFactory: createHost },
];

export const CHILD_PROVIDERS: Provider[] = [
  FORWARDING_PROVIDER,
  NgxsChildStore,
  { provide: Child, useFactory: createChild },
  { provide: ENDPOINT, useExisting: Child },
];

function createHost(): Host {
  const { debounce, filter } = inject(SETTINGS);
  const store = inject(NgxsHostStore);
  return new Host({ ...endpointOptions(), store, debounce, filter, origin: ownOrigin() });
}

function createChild(): Child {
  const { dispatchTimeout } = inject(SETTINGS);
  return new Child({ ...endpointOptions(), store: inject(NgxsChildStore), dispatchTimeout });
}

function endpointOptions(): EndpointOptions {
  const { observer } = inject(ConnectionState);
  return { observer, transport: inject(TRANSPORT), clock: zonelessClock() };
}

/** A heartbeat timer inside the Angular zone would keep the app from ever becoming stable. */
function zonelessClock(): Clock {
  const zone = inject(NgZone);
  return {
    now: () => systemClock.now(),
    defer: (run) => zone.runOutsideAngular(() => systemClock.defer(run)),
    after: (ms, run) => zone.runOutsideAngular(() => systemClock.after(ms, run)),
  };
}
