import {
  type EnvironmentProviders,
  inject,
  InjectionToken,
  makeEnvironmentProviders,
  provideEnvironmentInitializer,
} from '@angular/core';
import { Store } from '@ngxs/store';
import { SyncError } from '../core';
import { type Config, resolveSettings, type Settings } from './config';
import { ConnectionState } from './connection-state';
import { provideEndpoint } from './endpoints';
import { ChildHandler, HostHandler } from './handlers';
import { provideStoreBinding } from './store/store-providers';
import { SyncConnection } from './sync-connection';
import { SyncRuntime } from './sync-runtime';
import { ALLOWED_ORIGIN, KNOWN_ACTIONS, SETTINGS } from './tokens';
import { createPorts, MessagePortService, PORTS } from './transports/message-port.service';
import { provideTransport } from './transports/provide-transport';

const INSTALLS = new InjectionToken<readonly Settings[]>('INSTALLS');

/**
 * Shares the store with other windows. Put it inside `provideStore(...)` or after it.
 * @param role `true` for the host, `false` for a child, `'auto'` for tabs that elect a host
 */
export function withNgxsMessagePlugin(
  role: boolean | 'auto',
  config?: Config,
): EnvironmentProviders {
  const settings = resolveSettings(role, config);
  return makeEnvironmentProviders([
    { provide: SETTINGS, useValue: settings },
    { provide: INSTALLS, useValue: settings, multi: true },
    {
      provide: KNOWN_ACTIONS,
      useValue: [...(settings.knownActions ?? []), ...(settings.mirrorActions ?? [])],
      multi: true,
    },
    settings.origin ? { provide: ALLOWED_ORIGIN, useValue: settings.origin } : [],
    { provide: PORTS, useFactory: createPorts },
    provideTransport(settings),
    provideEndpoint(settings.role),
    provideStoreBinding(),
    HostHandler,
    ChildHandler,
    ConnectionState,
    MessagePortService,
    SyncConnection,
    SyncRuntime,
    provideEnvironmentInitializer(() => {
      assertProvidedOnceAtRoot();
      inject(SyncRuntime).boot();
    }),
  ]);
}

function assertProvidedOnceAtRoot(): void {
  if (!inject(Store, { self: true, optional: true })) {
    throw new SyncError(
      'config',
      'The message plugin is provided in a lazy route or module, but it syncs the whole store. Move it next to provideStore() or NgxsModule.forRoot().',
    );
  }
  if (inject(INSTALLS).length > 1) {
    throw new SyncError(
      'config',
      'The message plugin is provided twice. Provide it once, as either the host or a child.',
    );
  }
}
