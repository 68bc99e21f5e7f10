// The desk's states in a SharedWorker, which every tab is a child of.
import { provideAppInitializer } from '@angular/core';
import { provideStore } from '@ngxs/store';
import { withNgxsHost, withPersistence } from 'ngxs-message-plugin';
import { startHost } from 'ngxs-message-plugin/headless';
import { runPriceFeed } from './state/price-feed';
import { KNOWN, NOT_STORED, STATES } from './state/states';

const persistence = withPersistence({ name: 'Desk', omit: NOT_STORED });

void startHost([
  provideStore(STATES, withNgxsHost({ knownActions: KNOWN }, persistence)),
  provideAppInitializer(runPriceFeed),
]);
