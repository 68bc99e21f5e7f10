import {
  type EnvironmentProviders,
  inject,
  InjectionToken,
  makeEnvironmentProviders,
  provideEnvironmentInitializer,
  type Provider,
} from '@angular/core';
import { Actions, Store } from '@ngxs/store';
import { SyncError } from '../../core';
import {
  advice,
  beforeStates,
  ConnectionState,
  CopyingPlugins,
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
import { ENGINE } from './engine';
import { Flusher } from './flusher';
import { ChildHandler, HostHandler } from './handlers';
import { SyncConnection } from './sync-connection';
import { Shutdown } from './shutdown';

const INSTALLS = new InjectionToken<readonly Settings[]>('INSTALLS');

/**
 * What every window needs from its start on, whenever its engine is built.
 * @param role the providers of the window's role, and of its `ENGINE`
 */
export function provideCommon(
  settings: Settings,
  role: (Provider | EnvironmentProviders)[],
  features: readonly MessagePluginFeature[],
): EnvironmentProviders {
  const knownActions = [settings.knownActions ?? [], settings.mirrorActions ?? []].flat();
  return makeEnvironmentProviders([
    provideEnvironmentInitializer(assertProvidedOnceAtRoot),
    { provide: SETTINGS, useValue: settings },
    { provide: INSTALLS, useValue: settings, multi: true },
    { provide: KNOWN_ACTIONS, useValue: knownActions, multi: true },
    { provide: Actions, useFactory: () => inject(ActionFeed).createActions() },
    [ActionFeed, ConnectionState, CopyingPlugins, KnownActions, Locality, Ngxs],
    [ChildHandler, Flusher, HostHandler, Shutdown, SyncConnection],
    role,
    beforeStates(() => inject(KnownActions)),
    beforeStates(() => inject(CopyingPlugins)),
    provideRouterSupport(),
    provideWarnings(settings),
    features.map((feature) => provideFeature(feature, settings)),
    provideEnvironmentInitializer(() => {
      if (inject(ConnectionState).isInert) return;
      inject(Shutdown);
      inject(ENGINE).boot();
    }),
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
