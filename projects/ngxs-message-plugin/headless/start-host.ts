import {
  APP_BOOTSTRAP_LISTENER,
  type ApplicationRef,
  type ComponentRef,
  type EnvironmentInjector,
  type EnvironmentProviders,
  ErrorHandler,
  inject,
  provideEnvironmentInitializer,
  type Provider,
} from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { acceptTabs, ownOrigin } from '../browser';
import { invalid, SyncError, toSyncError } from '../core';
import { SETTINGS, STATE_KEEPER } from '../src/context';
import { PORTS } from '../src/setup/message-port.service';
import { explain, provideFetch, provideNoPage } from './no-page';
import { assertOwnRecord } from './own-record';
import type { HostControls, RelayHook } from './relay-hook';

/** A host that `startHost` is running, with no page. */
export interface HeadlessHost {
  readonly injector: EnvironmentInjector;
  /** Takes leave of the children, saves, and frees everything. Rejects if that save failed. */
  close(): Promise<void>;
}

/**
 * Runs an app's states as the host, with no DOM: in a SharedWorker, a service worker or Node.
 * @param providers `provideStore(...)` with `withNgxsHost(...)`, and whatever the states inject
 */
export async function startHost(
  providers: (Provider | EnvironmentProviders)[],
): Promise<HeadlessHost> {
  const tabs = acceptTabs();
  let app: ApplicationRef;
  try {
    if (!Array.isArray(providers)) {
      throw invalid('The argument of startHost()', 'an array of providers', providers);
    }
    app = await createApplication({
      providers: [
        provideEnvironmentInitializer(assertHost),
        provideEnvironmentInitializer(assertOwnRecord),
        provideNoPage(),
        providers,
        provideFetch(),
      ],
    });
  } catch (error) {
    tabs.refuse(
      toSyncError(explain(error), 'config', 'The host in the SharedWorker failed to start'),
    );
    throw error;
  }

  const { injector } = app;
  const keeper = injector.get(STATE_KEEPER);
  const { transport } = injector.get(PORTS);
  announceBootstrap(injector);
  // The browser lets only pages of its own origin connect to a worker.
  tabs.serve((port) => transport.add(port, { origin: ownOrigin() }));
  const host: HeadlessHost = {
    injector,
    async close() {
      tabs.refuse(new SyncError('closed', 'The host in the SharedWorker has been closed.'));
      // A standby reads the storage as soon as the room is free, so the last save comes first.
      if (!app.destroyed && keeper) await keeper.finish();
      if (!app.destroyed) app.destroy();
      const failure = await keeper?.closed;
      if (failure) throw failure;
    },
  };
  const messageHandler = injector.get(SETTINGS).messageHandler as Partial<RelayHook>;
  messageHandler.attachHost?.(controlsOf(host));
  return host;
}

function controlsOf(host: HeadlessHost): HostControls {
  const keeper = host.injector.get(STATE_KEEPER);
  return {
    async save() {
      // A host that has not loaded has run no action, so it has nothing to lose.
      if (keeper?.isSaving) await keeper.save();
    },
    close: () => host.close(),
    SyncError,
  };
}

function assertHost(): void {
  if (inject(SETTINGS, { optional: true })?.role === 'host') return;
  throw new SyncError('config', 'The providers of startHost() must include withNgxsHost().');
}

/** Angular tells of the bootstrap only when there is a component. `ngxsAfterBootstrap` waits for that. */
function announceBootstrap(injector: EnvironmentInjector): void {
  for (const listener of injector.get(APP_BOOTSTRAP_LISTENER, [])) {
    try {
      listener(undefined as unknown as ComponentRef<unknown>);
    } catch (error) {
      injector.get(ErrorHandler).handleError(error);
    }
  }
}
