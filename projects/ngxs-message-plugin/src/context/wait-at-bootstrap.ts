import { LOCATION_INITIALIZED } from '@angular/common';
import {
  type EnvironmentProviders,
  inject,
  provideAppInitializer,
  type Provider,
} from '@angular/core';
import { ConnectionState } from './connection-state';

/** Holds back the bootstrap, and the first route guard, unless the plugin is inert. */
export function waitAtBootstrap(
  injectPromise: () => Promise<void> | undefined,
): (Provider | EnvironmentProviders)[] {
  const wait = (): Promise<void> | undefined =>
    inject(ConnectionState).isInert ? undefined : injectPromise();
  return [
    provideAppInitializer(wait),
    // A blocking first navigation runs its guards among the initializers, and waits only for this.
    { provide: LOCATION_INITIALIZED, useFactory: () => wait() ?? Promise.resolve() },
  ];
}
