import { bootstrapApplication } from '@angular/platform-browser';
import { provideStore } from '@ngxs/store';
import { withNgxsMessagePlugin } from 'ngxs-message-plugin';
import { App } from './shell/app';
import { config, role } from './shell/mode';
import { CounterState, Decrement, Increment } from './state/counter.state';
import { MarketState } from './state/market.state';
import { OrdersState } from './state/orders.state';

// One bundle for every window. Its address decides the role and the transport.
void bootstrapApplication(App, {
  providers: [
    provideStore(
      [MarketState, OrdersState, CounterState],
      withNgxsMessagePlugin(role, { ...config, knownActions: [Increment, Decrement] }),
    ),
  ],
});
