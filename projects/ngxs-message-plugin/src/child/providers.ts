import { type EnvironmentProviders, inject, InjectionToken, type Provider } from '@angular/core';
import { Child } from '../../core';
import { beforeStates, ENDPOINT, endpointOptions, SETTINGS } from '../context';
import { Ngxs } from '../ngxs';
import { ChildRules } from './child-rules';
import { NgxsChildStore } from './child-store';
import { Forwarder } from './forwarder';

/** For a feature that also serves a host, whose bundle must not get these classes by naming them. */
export const CHILD_SIDE = /* @__PURE__ */ new InjectionToken<{
  store: NgxsChildStore;
  forwarder: Forwarder;
}>('CHILD_SIDE');

/** For an app that is always a child. */
export function provideChild(): (Provider | EnvironmentProviders)[] {
  return [
    provideChildParts(),
    { provide: ENDPOINT, useExisting: Child },
    beforeStates(() => (inject(Ngxs).rules = inject(ChildRules))),
  ];
}

export function provideChildParts(): Provider[] {
  return [
    ChildRules,
    Forwarder,
    NgxsChildStore,
    { provide: Child, useFactory: createChild },
    {
      provide: CHILD_SIDE,
      useFactory: () => ({ store: inject(NgxsChildStore), forwarder: inject(Forwarder) }),
    },
  ];
}

function createChild(): Child {
  const { dispatchTimeout } = inject(SETTINGS);
  return new Child({ ...endpointOptions(), store: inject(NgxsChildStore), dispatchTimeout });
}
