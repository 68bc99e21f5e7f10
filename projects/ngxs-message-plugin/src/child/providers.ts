import { type EnvironmentProviders, inject, type Provider } from '@angular/core';
import { Child, GenerationTracker } from '../../core';
import {
  beforeStates,
  ENDPOINT,
  endpointOptions,
  injectLazily,
  provideGenerations,
  SETTINGS,
} from '../context';
import { Ngxs } from '../ngxs';
import { ChildRules } from './child-rules';
import { NgxsChildStore } from './child-store';
import { CHILD_SIDE, type ChildSide } from './features';
import { Forwarder } from './forwarder';
import { HostSlices } from './host-slices';

/** For an app that is always a child. */
export function provideChild(): (Provider | EnvironmentProviders)[] {
  return [
    provideChildParts(),
    { provide: ENDPOINT, useExisting: Child },
    beforeStates(() => inject(Ngxs).follow(inject(ChildRules))),
  ];
}

export function provideChildParts(): Provider[] {
  return [
    ChildRules,
    Forwarder,
    HostSlices,
    NgxsChildStore,
    provideGenerations(),
    { provide: Child, useFactory: createChild },
    { provide: CHILD_SIDE, useFactory: createChildSide },
  ];
}

function createChild(): Child {
  const { dispatchTimeout } = inject(SETTINGS);
  return new Child({
    ...endpointOptions(),
    store: inject(NgxsChildStore),
    generations: inject(GenerationTracker),
    dispatchTimeout,
  });
}

function createChildSide(): ChildSide {
  const child = injectLazily(Child);
  const store = inject(NgxsChildStore);
  const rules = inject(ChildRules);
  const forwarder = inject(Forwarder);
  return {
    get channel() {
      return child();
    },
    refresh: () => store.refresh(),
    forward: (action) => forwarder.forward(action),
    runsHere: (type) => rules.runsHere(type),
  };
}
