// A page in which a test starts a sample, with whatever the sample leaves to its reader.
import { type ApplicationConfig, reflectComponentType, type Type } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { provideRouter } from '@angular/router';
import { withNgxsStoragePlugin } from '@ngxs/storage-plugin';
import { provideStore, Store } from '@ngxs/store';
import dayjs from 'dayjs';
import * as plugin from 'ngxs-message-plugin';
import { webSocketTransport } from 'ngxs-message-plugin/websocket';
import { lastValueFrom } from 'rxjs';
import * as app from './app';
import { SAMPLES } from './samples';

async function start(providers: ApplicationConfig['providers'], component?: Type<unknown>) {
  const ref = await createApplication({ providers });
  const store = ref.injector.get(Store);
  const connection = ref.injector.get(plugin.SyncConnection);
  const host = component && document.createElement(reflectComponentType(component)!.selector);
  Object.assign(docs, {
    connection,
    injector: ref.injector,
    state: () => store.snapshot() as unknown,
    reset: (state: object) => store.reset(state),
    dispatch: (action: object) => lastValueFrom(store.dispatch(action)),
    component: host && ref.bootstrap(component, document.body.appendChild(host)).instance,
  });
}

const docs = {
  ...app,
  ...plugin,
  ...{
    dayjs,
    provideRouter,
    provideStore,
    webSocketTransport,
    withNgxsStoragePlugin,
    start,
    SAMPLES,
  },
  /** The app's states, with these plugins. */
  store: (...plugins: ApplicationConfig['providers']) => [
    provideStore([app.OrdersState, app.MarketState, app.SessionState]),
    ...plugins,
  ],
};
Object.assign(window, { docs });
