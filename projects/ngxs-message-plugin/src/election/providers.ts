import { type EnvironmentProviders, inject, type Provider } from '@angular/core';
import { webLocksElection } from '../../browser';
import { Candidate, Child, GenerationTracker, Host, SyncError } from '../../core';
import { provideChildParts } from '../child';
import {
  advice,
  beforeStates,
  ENDPOINT,
  endpointOptions,
  SETTINGS,
  StartUp,
  waitAtBootstrap,
} from '../context';
import { provideHostParts } from '../host';
import { RoleChanges } from './role-changes';

/** For tabs that elect a host. */
export function provideElection(): (Provider | EnvironmentProviders)[] {
  return [
    StartUp,
    provideElectionParts(),
    beforeStates(() => inject(RoleChanges)),
    waitAtBootstrap(() => inject(StartUp).ended),
  ];
}

export function provideElectionParts(): Provider[] {
  return [
    provideHostParts(),
    provideChildParts(),
    RoleChanges,
    { provide: Candidate, useFactory: createCandidate },
    { provide: ENDPOINT, useExisting: Candidate },
  ];
}

function createCandidate(): Candidate {
  const { transport, observer, clock, appVersion, storeName } = endpointOptions();
  if (transport.linked) {
    throw new SyncError('config', `This transport has a fixed host.${advice('fixed-host')}`);
  }
  const roles = inject(RoleChanges);
  const election = webLocksElection(inject(SETTINGS).broadcastChannelName, appVersion, storeName);
  return new Candidate({
    host: inject(Host),
    child: inject(Child),
    generations: inject(GenerationTracker),
    election,
    roles,
    observer,
    clock,
  });
}
