// The app that the samples in the docs import from './app'. It knows nothing of the plugin.
import { Component, Injectable } from '@angular/core';
import {
  Action,
  dispatch,
  provideStates,
  select,
  State,
  type StateContext,
  StateToken,
} from '@ngxs/store';

export class PlaceOrder {
  static readonly type = '[Orders] Place';
  constructor(readonly symbol: string) {}
}

export class Refresh {
  static readonly type = '[Market] Refresh';
}

export class Login {
  static readonly type = '[Session] Log in';
  constructor(readonly user: unknown) {}
}

export class Logout {
  static readonly type = '[Session] Log out';
}

export class RunReport {
  static readonly type = '[Reports] Run';
}

const ORDERS = new StateToken<{ id: string; symbol: string }[]>('orders');

@State({ name: ORDERS, defaults: [] })
@Injectable()
export class OrdersState {
  @Action(PlaceOrder)
  place(context: StateContext<object[]>, { symbol }: PlaceOrder): void {
    if (context.getState().length === 3) throw new Error('Three orders are the limit.');
    context.setState((orders) => [...orders, { id: crypto.randomUUID(), symbol }]);
  }
}

@State({ name: 'market', defaults: { refreshes: 0 } })
@Injectable()
export class MarketState {
  @Action(Refresh)
  refresh(context: StateContext<{ refreshes: number }>): void {
    context.setState(({ refreshes }) => ({ refreshes: refreshes + 1 }));
  }
}

@State({ name: 'session', defaults: { user: null } })
@Injectable()
export class SessionState {
  @Action(Login)
  logIn(context: StateContext<object>, { user }: Login): void {
    context.setState({ user, token: 'secret' });
  }

  @Action(Logout)
  logOut(context: StateContext<object>): void {
    context.setState({ user: null });
  }
}

export class OpenCourse {
  static readonly type = '[Courses] Open';
  constructor(readonly id: number) {}
}

@State({ name: 'courses', defaults: { list: [], current: null, isLoading: false } })
@Injectable()
export class CoursesState {
  @Action(OpenCourse)
  open(context: StateContext<{ list: object[]; current: object }>, { id }: OpenCourse): void {
    context.patchState({ list: [...context.getState().list, { id }], current: { id } });
  }
}

@State({ name: 'reports', defaults: 0 })
@Injectable()
class ReportsState {
  @Action(RunReport)
  run(context: StateContext<number>): void {
    context.setState((count) => count + 1);
  }
}

export const reportProviders = [provideStates([ReportsState])];

@Component({
  selector: 'app-root',
  template: `
    <button type="button" (click)="place('ACME')">Buy</button>
    <output>{{ orders().length }}</output>
  `,
})
export class App {
  protected readonly orders = select(ORDERS);
  protected readonly place = dispatch(PlaceOrder);
}
