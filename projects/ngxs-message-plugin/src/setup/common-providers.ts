import {
  type EnvironmentProviders,
  inject,
  InjectionToken,
  makeEnvironmentProviders,
  provideEnvironmentInitializer,
} from '@angular/core';
import { Actions, Store } from '@ngxs/store';
import { SyncError } from '../../core';
import {
  advice,
  beforeStates,
  ConnectionState,
  KNOWN_ACTIONS,
  KnownActions,
  Locality,
  type MessagePluginFeature,
  provideFeature,
  SETTINGS,
  type Settings,
} from '../context';
import { provideRouterSupport } from '../features/router';
import { ActionFeed, Ngxs } from '../ngxs';
import { provideWarnings } from '../warnings';
import { Flusher } from './flusher';
import { ChildHandler, HostHandler } from './handlers';
import { type Meet, providePorts } from './message-port.service';
import { provideTransport } from './provide-transport';
import { SyncConnection } from './sync-connection';
import { SyncRuntime } from './sync-runtime';

const INSTALLS = new InjectionToken<readonly Settings[]>('INSTALLS');

/**
 * Puts a role together with what every role needs.
 * @param meet that role's part in the handshake between windows
 */
export function provideCommon(
  settings: Settings,
  meet: Meet,
  role: unknown[],
  features: readonly MessagePluginFeature[],
): EnvironmentProviders {
  const knownActions = [settings.knownActions ?? [], settings.mirrorActions ?? []].flat();
  return makeEnvironmentProviders([
    provideEnvironmentInitializer(assertProvidedOnceAtRoot),
    { provide: SETTINGS, useValue: settings },
    { provide: INSTALLS, useValue: settings, multi: true },
    { provide: KNOWN_ACTIONS, useValue: knownActions, multi: true },
    { provide: Actions, useFactory: () => inject(ActionFeed).createActions() },
    [ActionFeed, ConnectionState, KnownActions, Locality, Ngxs],
    [ChildHandler, Flusher, HostHandler, SyncConnection, SyncRuntime],
    providePorts(settings, meet),
    provideTransport(settings),
    role,
    beforeStates(() => inject(KnownActions)),
    provideRouterSupport(),
    provideWarnings(settings),
    features.map((feature) => provideFeature(feature, settings)),
    provideEnvironmentInitializer(() => inject(SyncRuntime).boot()),
  ]);
}

function assertProvidedOnceAtRoot(): void {
  if (!inject(Store, { self: true, optional: true })) {
    const message = `The message plugin is provided in a lazy route or module.${advice('at-root')}`;
    throw new SyncError('config', message);
  }
  if (inject(INSTALLS).length > 1) {
    throw new SyncError('config', `The message plugin is provided twice.${advice('once')}`);
  }
}
