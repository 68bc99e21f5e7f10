// An ordinary app. Its one call of the plugin is all that knows of other tabs.
import { type HttpInterceptorFn, provideHttpClient, withInterceptors } from '@angular/common/http';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideRouter, withComponentInputBinding, withHashLocation } from '@angular/router';
import { provideStore, withNgxsPlugin } from '@ngxs/store';
import { withNgxsTabs, withPersistence } from 'ngxs-message-plugin';
import { timeout } from 'rxjs';
import { CartState } from './cart.state';
import { forgetLastUser } from './forget-last-user';
import { ProductsState } from './products.state';
import { routes } from './routes';
import { SessionState, userOf } from './session.state';
import { Shop } from './shop';

const REQUEST_TIMEOUT_MS = 10_000;

/** A request that hangs must fail, so that the user can try again. */
const giveUpInTime: HttpInterceptorFn = (request, next) =>
  next(request).pipe(timeout(REQUEST_TIMEOUT_MS));

const tabs = withNgxsTabs(
  [SessionState, CartState, ProductsState, 'orders'],
  {
    broadcastChannelName: 'Shop',
    localFields: ['products.current', 'cart.checkout'],
    userId: userOf,
  },
  withPersistence(),
);

/** `?shop&plain` runs the same app with no plugin. */
const isPlain = new URLSearchParams(location.search).has('plain');

void bootstrapApplication(Shop, {
  providers: [
    provideHttpClient(withInterceptors([giveUpInTime])),
    provideRouter(routes, withHashLocation(), withComponentInputBinding()),
    provideStore([SessionState, CartState, ProductsState], withNgxsPlugin(forgetLastUser)),
    isPlain ? [] : tabs,
  ],
});
