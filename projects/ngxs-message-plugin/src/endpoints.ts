import { inject, InjectionToken, type Provider } from '@angular/core';
import {
  Candidate,
  Child,
  type Endpoint,
  type EndpointOptions,
  Host,
  SyncError,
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
import { zonelessClock } from './zoneless-clock';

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
