// An ordinary app. Its one call of the plugin is all that knows of other tabs.
import { provideHttpClient } from '@angular/common/http';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideRouter, withHashLocation } from '@angular/router';
import { provideStore, withNgxsPlugin } from '@ngxs/store';
import { withNgxsTabs } from 'ngxs-message-plugin';
import { CartState } from './cart.state';
import { ProductsState } from './products.state';
import { routes } from './routes';
import { SessionState, wipeOnLogout } from './session.state';
import { Shop } from './shop';

const isPlain = new URLSearchParams(location.search).has('plain');

void bootstrapApplication(Shop, {
  providers: [
    provideHttpClient(),
    provideRouter(routes, withHashLocation()),
    provideStore([SessionState, CartState, ProductsState], withNgxsPlugin(wipeOnLogout)),
    isPlain
      ? []
      : withNgxsTabs([SessionState, CartState, ProductsState, 'orders'], {
          broadcastChannelName: 'Shop',
          localFields: ['products.current', 'products.isLoading'],
        }),
  ],
});
