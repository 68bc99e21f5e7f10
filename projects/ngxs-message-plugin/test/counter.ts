import { Injectable } from '@angular/core';
import { Action, State, type StateContext } from '@ngxs/store';
import { map, Subject, take } from 'rxjs';

export class Add {
  static readonly type = '[Counter] Add';
  constructor(readonly amount = 1) {}
}

export class Put {
  static readonly type = '[Data] Put';
  constructor(readonly value: unknown) {}
}

export class Fail {
  static readonly type = '[Counter] Fail';
}

/** Adds one when the test opens the gate. A second one cancels the first. */
export class Wait {
  static readonly type = '[Counter] Wait';
}

@State<number>({ name: 'count', defaults: 0 })
@Injectable()
export class CounterState {
  readonly handled: any[] = [];
  readonly gate = new Subject<void>();
  error: unknown = Object.assign(new Error('Too high'), { name: 'LimitError', limit: 3 });

  @Action(Add)
  add(context: StateContext<number>, action: Add) {
    this.handled.push(action);
    context.setState(context.getState() + action.amount);
  }

  @Action(Fail)
  fail() {
    throw this.error;
  }

  @Action(Wait, { cancelUncompleted: true })
  wait(context: StateContext<number>, action: Wait) {
    this.handled.push(action);
    return this.gate.pipe(
      take(1),
      map(() => context.setState(context.getState() + 1)),
    );
  }
}

@State<unknown>({ name: 'data', defaults: null })
@Injectable()
export class DataState {
  @Action(Put)
  put(context: StateContext<unknown>, { value }: Put) {
    context.setState(() => value);
  }
}
