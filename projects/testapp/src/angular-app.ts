import { provideAppInitializer } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideStore } from '@ngxs/store';
import { type Config, withNgxsMessagePlugin, withPersistence } from 'ngxs-message-plugin';
import { App } from './shell/app';
import { ownPanel } from './shell/address';
import { runPriceFeed } from './state/price-feed';
import { KNOWN, NOT_STORED, STATES } from './state/states';
import { messageHandler, mode, query, room } from './transport';

// A desk is the host, unless it is a guest, one of many tabs, or has a worker for that.
const isChild = ownPanel !== undefined || query.has('guest') || mode === 'worker';
const role = isChild ? false : mode === 'tabs' ? 'auto' : true;
const config: Config = {
  messageHandler,
  debug: query.has('debug'),
  knownActions: KNOWN,
  // Every state is shared on purpose.
  localStates: [],
};

// Each mode and each room has an account of its own. Only a host saves.
const name = room ? `Desk in room ${room}` : `Desk with ${mode}`;
const persistence = withPersistence({ name, omit: NOT_STORED });

void bootstrapApplication(App, {
  providers: [
    provideStore(STATES, withNgxsMessagePlugin(role, config, persistence)),
    provideAppInitializer(runPriceFeed),
  ],
});
