import { bootstrapApplication } from '@angular/platform-browser';
import { provideStore } from '@ngxs/store';
import { withNgxsMessagePlugin } from 'ngxs-message-plugin';
import { App } from './shell/app';
import { ownPanel } from './shell/address';
import { CounterState, Decrement, Increment } from './state/counter.state';
import { MarketState } from './state/market.state';
import { NoteState } from './state/note.state';
import { OrdersState } from './state/orders.state';
import { messageHandler, mode, query } from './transport';

// A window with one panel is a child. A desk is the host, unless it is a guest or one of many tabs.
const role = ownPanel || query.has('guest') ? false : mode === 'tabs' ? 'auto' : true;

void bootstrapApplication(App, {
  providers: [
    provideStore(
      [MarketState, OrdersState, CounterState, NoteState],
      withNgxsMessagePlugin(role, {
        messageHandler,
        debug: query.has('debug'),
        knownActions: [Increment, Decrement],
      }),
    ),
  ],
});
