import { Injectable } from '@angular/core';
import { Action, State, type StateContext } from '@ngxs/store';
import { finalize, firstValueFrom, type Observable, tap } from 'rxjs';
import { plugin } from './apps';

/* An app with users, whose handlers wait for a server in each of the ways that real ones do. */

export const NOBODY = { user: null, token: null };
export const NO_ORDERS = { rows: [], isLoading: false };

export const userId = (state: any) => state.session.user;

export const logIn = (user: string) => ({ type: 'Log in', user });
export const renew = (token: string) => ({ type: 'Renew', token });
export const addOrder = (id: string) => ({ type: 'Add order', id });
/** By a meta-reducer that returns the initial state. */
export const LOG_OUT = { type: 'Log out' };
/** By a meta-reducer that returns no slice at all. */
export const WIPE = { type: 'Wipe' };
/** By the states' own handlers. */
export const SIGN_OFF = { type: 'Sign off' };

export const WAYS_TO_LOAD = ['observable', 'async', 'async dispatch', 'own subscription'];
export const load = (way: string) => ({ type: 'Load', way });

/** What the handlers wait for. Forwarded actions cannot carry it, so a test sets it here. */
export const server: { response?: Observable<string> } = {};

const on = (type: string) => Action({ type } as any);

@State({ name: 'session', defaults: NOBODY })
@Injectable()
export class SessionState {
  @on('Log in')
  logIn(context: StateContext<any>, { user }: any) {
    context.patchState({ user, token: `token of ${user}` });
  }

  @on('Renew')
  renew(context: StateContext<any>, { token }: any) {
    context.patchState({ token });
  }

  @on('Sign off')
  signOff(context: StateContext<any>) {
    context.setState(NOBODY);
  }
}

@State({ name: 'orders', defaults: NO_ORDERS })
@Injectable()
export class OrdersState {
  @on('Add order')
  add(context: StateContext<any>, { id }: any) {
    context.patchState({ rows: [...(context.getState()?.rows ?? []), { id }] });
  }

  @on('Sign off')
  @on('Clear orders')
  clear(context: StateContext<any>) {
    context.setState(NO_ORDERS);
  }

  @on('Load')
  load({ patchState, dispatch }: StateContext<any>, { way }: any) {
    const response = server.response!;
    const show = (id: string) => patchState({ rows: [{ id }] });
    if (way === 'async') return firstValueFrom(response).then(show);
    if (way === 'async dispatch')
      return firstValueFrom(response).then((id) => dispatch(addOrder(id)));
    if (way === 'own subscription') return void response.subscribe(show);
    patchState({ isLoading: true });
    return response.pipe(
      tap(show),
      finalize(() => patchState({ isLoading: false })),
    );
  }

  @on('Load and restore')
  loadAndRestore(context: StateContext<any>) {
    const state = context.getState();
    return server.response!.pipe(finalize(() => context.setState({ ...state, isLoading: false })));
  }
}

const logoutPlugin = plugin((state, action, next) => {
  if (action.type === LOG_OUT.type) return next({ session: NOBODY, orders: NO_ORDERS }, action);
  return next(action.type === WIPE.type ? {} : state, action);
});

export const MEMBERS = { states: [SessionState, OrdersState], providers: [logoutPlugin] };
