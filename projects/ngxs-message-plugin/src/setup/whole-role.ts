import type { EnvironmentProviders, Provider } from '@angular/core';
import type { MessagePluginFeature, Settings } from '../context';
import { provideCommon } from './common-providers';
import { ENGINE } from './engine';
import { type Meet, providePorts } from './message-port.service';
import { provideTransport } from './provide-transport';
import { SyncRuntime } from './sync-runtime';

/**
 * A role whose engine is built at start-up, so that a wrong set-up fails the bootstrap. Each role calls
 * this from a file of its own, since a bundler that splits chunks takes along all that a file imports.
 * @param meet that role's part in the handshake between windows
 */
export function provideWholeRole(
  settings: Settings,
  meet: Meet,
  role: (Provider | EnvironmentProviders)[],
  features: readonly MessagePluginFeature[],
): EnvironmentProviders {
  const engine = { provide: ENGINE, useClass: SyncRuntime };
  return provideCommon(
    settings,
    [providePorts(settings, meet), provideTransport(settings), engine, role],
    features,
  );
}
