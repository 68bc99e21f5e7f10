import { type EnvironmentProviders, inject, InjectionToken, type Provider } from '@angular/core';
import { ownOrigin } from '../../browser';
import { Host } from '../../core';
import {
  beforeStates,
  ENDPOINT,
  endpointOptions,
  injectInstanceCheck,
  Locality,
  SETTINGS,
} from '../context';
import { Ngxs } from '../ngxs';
import { Admission } from './admission';
import { HostRules } from './host-rules';
import { NgxsHostStore } from './host-store';
import { LazyLoader } from './lazy-loader';
import { mirrorActions } from './mirror-actions';

/** For a feature that also serves a child, whose bundle must not get these classes by naming them. */
export const HOST_SIDE = /* @__PURE__ */ new InjectionToken<{
  host: Host;
  store: NgxsHostStore;
  rules: HostRules;
  admission: Admission;
}>('HOST_SIDE');

/** For an app that is always the host. */
export function provideHost(): (Provider | EnvironmentProviders)[] {
  return [
    provideHostParts(),
    { provide: ENDPOINT, useExisting: Host },
    beforeStates(() => (inject(Ngxs).rules = inject(HostRules))),
  ];
}

export function provideHostParts(): Provider[] {
  return [
    Admission,
    HostRules,
    LazyLoader,
    NgxsHostStore,
    { provide: Host, useFactory: createHost },
    {
      provide: HOST_SIDE,
      useFactory: () => ({
        host: inject(Host),
        store: inject(NgxsHostStore),
        rules: inject(HostRules),
        admission: inject(Admission),
      }),
    },
  ];
}

function createHost(): Host {
  const { debounce, filter } = inject(SETTINGS);
  const locality = inject(Locality);
  const host = new Host({
    ...endpointOptions(),
    store: inject(NgxsHostStore),
    debounce,
    filter,
    isLocal: (key) => locality.isLocalSlice(key),
    inspect: injectInstanceCheck()?.state,
    origin: ownOrigin(),
  });
  mirrorActions(host);
  return host;
}
