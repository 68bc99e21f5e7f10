import { Injectable } from '@angular/core';
import { Action, State, type StateContext, StateToken } from '@ngxs/store';

export class Increment {
  static readonly type = '[Counter] Increment';
}

export const COUNT = new StateToken<number>('count');

@State({ name: COUNT, defaults: 0 })
@Injectable()
export class CounterState {
  @Action(Increment)
  increment(context: StateContext<number>): void {
    context.setState((count) => count + 1);
  }
}
