import type { NgxsNextPluginFn } from '@ngxs/store';
import { EMPTY_CART } from './cart.state';
import { NO_PRODUCTS } from './products.state';
import { LoggedIn, Logout, NOBODY, userOf } from './session.state';

const DEFAULTS = { session: NOBODY, cart: EMPTY_CART, products: NO_PRODUCTS, orders: [] };

/**
 * Puts every state back to its defaults when the user changes, even a lazy state that is not loaded.
 * A login counts too, since a tab can show its form before it has learned of the last user.
 */
export function forgetLastUser(state: object, action: object, next: NgxsNextPluginFn): unknown {
  const isNewUser = action instanceof LoggedIn && action.user !== userOf(state);
  return next(isNewUser || action instanceof Logout ? DEFAULTS : state, action);
}
