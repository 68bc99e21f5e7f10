import { bootstrapApplication } from '@angular/platform-browser';
import { provideStore } from '@ngxs/store';
import { withNgxsMessagePlugin } from 'ngxs-message-plugin';
import { App } from './shell/app';
import { ownPanel } from './shell/address';
import { CounterState, Decrement, Increment } from './state/counter.state';
import { MarketState } from './state/market.state';
import { OrdersState } from './state/orders.state';

// One bundle for every window. The desk is the host, and a window with one panel is a child.
void bootstrapApplication(App, {
  providers: [
    provideStore(
      [MarketState, OrdersState, CounterState],
      withNgxsMessagePlugin(!ownPanel, { knownActions: [Increment, Decrement] }),
    ),
  ],
});
