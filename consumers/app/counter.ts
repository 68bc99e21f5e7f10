import { Injectable } from '@angular/core';
import { Action, State, type StateContext, StateToken } from '@ngxs/store';

export class Increment {
  static readonly type = '[Counter] Increment';
}

/** Each tab counts under a key of its own, so a merge that loses either side gives a wrong sum. */
type ClicksByTab = Record<string, number>;

const THIS_TAB = `tab-${Math.random().toString(36).slice(2)}`;

export const COUNT = new StateToken<ClicksByTab>('count');

@State({ name: COUNT, defaults: {} })
@Injectable()
export class CounterState {
  @Action(Increment)
  increment(context: StateContext<ClicksByTab>): void {
    context.setState((clicks) => ({ ...clicks, [THIS_TAB]: (clicks[THIS_TAB] ?? 0) + 1 }));
  }
}
