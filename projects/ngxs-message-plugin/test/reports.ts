import { Injectable } from '@angular/core';
import { Action, State, type StateContext } from '@ngxs/store';

export class AddReport {
  static readonly type = '[Reports] Add';
  constructor(readonly title: string) {}
}

/** The state of a lazy feature. */
@State<string[]>({ name: 'reports', defaults: [] })
@Injectable()
export class ReportsState {
  @Action(AddReport)
  add(context: StateContext<string[]>, action: AddReport) {
    const title = action instanceof AddReport ? action.title : 'a plain object';
    context.setState([...context.getState(), title]);
  }
}
