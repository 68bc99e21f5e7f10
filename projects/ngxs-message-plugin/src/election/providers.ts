import { LOCATION_INITIALIZED } from '@angular/common';
import {
  type EnvironmentProviders,
  inject,
  InjectionToken,
  type Provider,
  provideAppInitializer,
} from '@angular/core';
import { webLocksElection } from '../../browser';
import { Candidate, Child, Host, type RoleListener, SyncError } from '../../core';
import { provideChildParts } from '../child';
import {
  advice,
  beforeStates,
  ConnectionState,
  ENDPOINT,
  endpointOptions,
  SETTINGS,
} from '../context';
import { provideHostParts } from '../host';
import { RoleChanges } from './role-changes';

/** For a feature that also serves a fixed host, whose bundle must not get the election by naming it. */
export const ROLES = /* @__PURE__ */ new InjectionToken<RoleListener>('ROLES');

/** For tabs that elect a host. */
export function provideElection(): (Provider | EnvironmentProviders)[] {
  return [
    provideHostParts(),
    provideChildParts(),
    RoleChanges,
    { provide: ROLES, useExisting: RoleChanges },
    { provide: ENDPOINT, useFactory: createCandidate },
    beforeStates(() => inject(RoleChanges)),
    provideAppInitializer(whenStarted),
    // A blocking first navigation runs its guards among the initializers, and waits only for this.
    { provide: LOCATION_INITIALIZED, useFactory: () => whenStarted() ?? Promise.resolve() },
  ];
}

function whenStarted(): Promise<void> | undefined {
  return inject(ConnectionState).isInert ? undefined : inject(RoleChanges).started;
}

function createCandidate(): Candidate {
  const { transport, observer, clock, appVersion } = endpointOptions();
  if (transport.linked) {
    throw new SyncError('config', `This transport has a fixed host.${advice('fixed-host')}`);
  }
  const roles = inject(RoleChanges);
  const election = webLocksElection(inject(SETTINGS).broadcastChannelName, appVersion);
  return new Candidate({
    host: inject(Host),
    child: inject(Child),
    election,
    roles,
    observer,
    clock,
  });
}
