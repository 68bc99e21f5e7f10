import { type EnvironmentProviders, inject, type Provider } from '@angular/core';
import { ownOrigin } from '../../browser';
import { GenerationTracker, Host } from '../../core';
import {
  beforeStates,
  ENDPOINT,
  endpointOptions,
  injectInstanceCheck,
  LEDGER,
  Locality,
  provideGenerations,
  SETTINGS,
} from '../context';
import { Ngxs } from '../ngxs';
import { Admission } from './admission';
import { HOST_SIDE, type HostSide } from './features';
import { HostResets } from './host-resets';
import { HostRules } from './host-rules';
import { NgxsHostStore } from './host-store';
import { LazyLoader } from './lazy-loader';
import { mirrorActions } from './mirror-actions';

/** For an app that is always the host. */
export function provideHost(): (Provider | EnvironmentProviders)[] {
  return [
    provideHostParts(),
    { provide: ENDPOINT, useExisting: Host },
    beforeStates(() => inject(Ngxs).follow(inject(HostRules))),
    beforeStates(() => inject(HostResets)),
  ];
}

export function provideHostParts(): Provider[] {
  return [
    Admission,
    HostResets,
    HostRules,
    provideGenerations(),
    LazyLoader,
    NgxsHostStore,
    { provide: Host, useFactory: createHost },
    { provide: HOST_SIDE, useFactory: createHostSide },
  ];
}

function createHost(): Host {
  const { debounce, filter } = inject(SETTINGS);
  const locality = inject(Locality);
  const host = new Host({
    ...endpointOptions(),
    store: inject(NgxsHostStore),
    generations: inject(GenerationTracker),
    ledger: inject(LEDGER, { optional: true }) ?? undefined,
    debounce,
    filter,
    isLocal: (key) => locality.isLocalSlice(key),
    inspect: injectInstanceCheck()?.state,
    origin: ownOrigin(),
  });
  mirrorActions(host);
  return host;
}

function createHostSide(): HostSide {
  const rules = inject(HostRules);
  const resets = inject(HostResets);
  return {
    host: inject(Host),
    admission: inject(Admission),
    hold: (slices) => rules.hold(slices),
    generations: inject(GenerationTracker),
    progress: inject(LEDGER, { optional: true })?.progress ?? new Map<string, number>(),
    afterReset: (reset, author) => resets.afterReset(reset, author),
  };
}
