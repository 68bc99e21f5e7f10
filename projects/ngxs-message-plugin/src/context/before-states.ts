import { type EnvironmentProviders, inject } from '@angular/core';
import { withNgxsPreboot } from '@ngxs/store';
import { ConnectionState } from './connection-state';

/** Runs in an injection context before NGXS registers a state, unless the plugin is inert. */
export function beforeStates(setUp: () => unknown): EnvironmentProviders {
  return withNgxsPreboot(() => {
    if (!inject(ConnectionState).isInert) setUp();
  });
}
