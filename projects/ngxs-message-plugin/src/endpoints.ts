import { inject, InjectionToken, NgZone, type Provider } from '@angular/core';
import {
  Candidate,
  Child,
  type Clock,
  type Endpoint,
  type EndpointOptions,
  Host,
  SyncError,
  systemClock,
  type Transport,
} from '../core';
import type { Settings } from './config';
import { ConnectionState } from './connection-state';
import { NgxsChildStore } from './store/child-store';
import { NgxsHostStore } from './store/host-store';
import { Locality } from './store/locality';
import { RoleChanges } from './store/role-changes';
import { SETTINGS } from './tokens';
import { MessageCommunicationService } from './transports/message-communication.service';
import { ownOrigin } from './transports/origins';
import { transportOf } from './transports/transport-service';
import { webLocksElection } from './web-locks-election';

export const ENDPOINT = new InjectionToken<Endpoint>('ENDPOINT');

export const TRANSPORT = new InjectionToken<Transport>('TRANSPORT', {
  factory: () => transportOf(inject(MessageCommunicationService), zonelessClock()),
});

export function provideEndpoint(role: Settings['role']): Provider[] {
  return [
    { provide: Host, useFactory: createHost },
    { provide: Child, useFactory: createChild },
    role === 'auto'
      ? { provide: ENDPOINT, useFactory: createCandidate }
      : { provide: ENDPOINT, useExisting: role === 'host' ? Host : Child },
  ];
}

function createHost(): Host {
  const { debounce, filter } = inject(SETTINGS);
  const locality = inject(Locality);
  const isLocal = (key: string): boolean => locality.isLocalSlice(key);
  const store = inject(NgxsHostStore);
  return new Host({ ...endpointOptions(), store, debounce, filter, isLocal, origin: ownOrigin() });
}

function createChild(): Child {
  const { dispatchTimeout } = inject(SETTINGS);
  return new Child({ ...endpointOptions(), store: inject(NgxsChildStore), dispatchTimeout });
}

function createCandidate(): Candidate {
  if (inject(TRANSPORT).linked) {
    const message = `This transport has a fixed host, so the role must be true or false, not 'auto'.`;
    throw new SyncError('config', message);
  }
  return new Candidate({
    host: inject(Host),
    child: inject(Child),
    election: webLocksElection(inject(SETTINGS).broadcastChannelName),
    roles: inject(RoleChanges),
    observer: inject(ConnectionState).observer,
  });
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
