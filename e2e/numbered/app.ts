// An app whose every write has a number. It loads the engine of withNgxsTabs as a real app does, by a request.
import { Component, inject, provideAppInitializer } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { Store } from '@ngxs/store';
import {
  indexedDbStorage,
  withLocalWrites,
  withNgxsChild,
  withNgxsMessagePlugin,
  withNgxsTabs,
  withPersistence,
} from 'ngxs-message-plugin';
import { webSocketTransport } from 'ngxs-message-plugin/websocket';
import { userId } from '../fixture/account';
import { harnessOf, providersFor } from '../fixture/harness';
import { Count, RESTORED_USER, STATES } from './states';
import { injectWriter, type Pace } from './writer';

export interface Setup {
  /** Starts the id of each of this window's writes. */
  name?: string;
  /** Makes the window a child in that room, and not an elected tab. */
  relay?: { url: string; room: string };
  /** A child in a room has no local writes. */
  forwards?: boolean;
  /** An elected tab has `'auto'` with `withLocalWrites`, and not `withNgxsTabs`. */
  auto?: boolean;
  storage?: 'default' | 'wrapped' | 'none';
  omit?: string[];
  /** The window writes from its app initializer on. */
  pace?: Pace;
  /** What the app initializer dispatches. */
  first?: object[];
  /** The user whom `ngxsOnInit` logs in. */
  restores?: string;
}

const setup: Setup = JSON.parse(new URLSearchParams(location.search).get('setup')!);

function persistence({ storage = 'none', omit }: Setup) {
  if (storage === 'none') return [];
  return [
    withPersistence({
      omit,
      storage: storage === 'wrapped' ? { ...indexedDbStorage() } : undefined,
    }),
  ];
}

function plugin({ relay, forwards, auto }: Setup) {
  const writes = { hostActions: [Count] };
  if (relay) {
    const features = forwards ? [] : [withLocalWrites(writes)];
    return withNgxsChild({ messageHandler: webSocketTransport(relay) }, ...features);
  }
  return auto
    ? withNgxsMessagePlugin('auto', { userId }, withLocalWrites(writes), ...persistence(setup))
    : withNgxsTabs(STATES, { userId, ...writes }, ...persistence(setup));
}

@Component({ selector: 'app-root', template: '' })
class Root {}

const startedAt = performance.now();
const elapsed = () => Math.round(performance.now() - startedAt);
/** How the app has started. The times are in ms since then. */
const start = {
  userInInitializer: undefined as unknown,
  atBootstrap: undefined as unknown,
  bootstrapAfter: 0,
  actionsAfter: 0,
  /** Each user that the tab has shown. */
  users: [] as unknown[],
};

function initialize() {
  const store = inject(Store);
  const writer = injectWriter(setup.name ?? 'tab');
  // Unlike `app`, these are there while the bootstrap waits.
  Object.assign(window, { writer, store, start });
  start.userInInitializer = userId(store.snapshot());
  store.select(userId).subscribe((user) => user && start.users.push(user));
  if (setup.first) store.dispatch(setup.first).subscribe(() => (start.actionsAfter = elapsed()));
  if (setup.pace) writer.keepWriting(setup.pace);
}

const ref = await bootstrapApplication(Root, {
  providers: [
    { provide: RESTORED_USER, useValue: setup.restores },
    providersFor(setup, [plugin(setup)], STATES),
    provideAppInitializer(initialize),
  ],
});
const app = harnessOf(ref);
start.bootstrapAfter = elapsed();
start.atBootstrap = app.store.snapshot();
Object.assign(window, { app });
