import { Injectable } from '@angular/core';
import { Action, State, type StateContext, StateToken } from '@ngxs/store';

export class Open {
  static readonly type = '[Ui] Open';
  constructor(readonly panel: string) {}
}

export class Logout {
  static readonly type = '[Session] Logout';
  constructor(readonly reason = 'asked') {}
}

export const UI = new StateToken<string>('ui');

/** The kind of state that each window keeps for itself. */
@State<string>({ name: UI, defaults: 'home' })
@Injectable()
export class UiState {
  @Action(Open)
  open(context: StateContext<string>, { panel }: Open) {
    context.setState(panel);
  }

  @Action(Logout)
  logout(context: StateContext<string>) {
    context.setState('login');
  }
}

@State<string | null>({ name: 'user', defaults: 'someone' })
@Injectable()
export class UserState {
  logouts = 0;

  @Action(Logout)
  logout(context: StateContext<string | null>) {
    this.logouts++;
    context.setState(null);
  }
}
