import { Injectable } from '@angular/core';
import { Action, State, type StateContext, StateToken } from '@ngxs/store';

export class Increment {
  static readonly type = '[Counter] Increment';
}

export class Decrement {
  static readonly type = '[Counter] Decrement';
}

export const COUNTER = new StateToken<number>('counter');

@State({ name: COUNTER, defaults: 0 })
@Injectable()
export class CounterState {
  /** `instanceof` works on a child's action because both classes are in `knownActions`. */
  @Action([Increment, Decrement])
  count(context: StateContext<number>, action: Increment | Decrement): void {
    context.setState((count) => count + (action instanceof Increment ? 1 : -1));
  }
}
