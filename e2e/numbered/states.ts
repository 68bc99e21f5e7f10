import { inject, Injectable, InjectionToken } from '@angular/core';
import { Action, State, type StateContext } from '@ngxs/store';

export class Mark {
  static readonly type = '[Marks] Mark';
  constructor(readonly id: string) {}
}

export class Count {
  static readonly type = '[Counts] Count';
  constructor(readonly id: string) {}
}

export class LogIn {
  static readonly type = '[Session] Log in';
  constructor(readonly user: string) {}
}

class LogOutByPatch {
  static readonly type = '[Session] Log out by patchState';
}

class LogOutBySet {
  static readonly type = '[Session] Log out by setState';
}

/** Hears of each run of the handler of `Count`, even one whose effects are then lost. */
export const ON_COUNT = new InjectionToken<(id: string) => void>('ON_COUNT');
/** The user whom `ngxsOnInit` logs in. */
export const RESTORED_USER = new InjectionToken<string | undefined>('RESTORED_USER');

/** The merge knows a row by its id and would hide a repeat, so these are plain texts. */
@State<string[]>({ name: 'marks', defaults: [] })
@Injectable()
export class MarksState {
  @Action(Mark)
  mark(context: StateContext<string[]>, { id }: Mark) {
    context.setState((marks) => [...marks, id]);
  }
}

@State<Record<string, number>>({ name: 'counts', defaults: {} })
@Injectable()
export class CountsState {
  private readonly onCount = inject(ON_COUNT, { optional: true });

  @Action(Count)
  count(context: StateContext<Record<string, number>>, { id }: Count) {
    this.onCount?.(id);
    context.patchState({ [id]: (context.getState()[id] ?? 0) + 1 });
  }
}

interface Session {
  user: string | null;
  token: string | null;
}

const NOBODY: Session = { user: null, token: null };

@State<Session>({ name: 'session', defaults: NOBODY })
@Injectable()
export class SessionState {
  private readonly restoredUser = inject(RESTORED_USER, { optional: true });

  ngxsOnInit(context: StateContext<Session>) {
    if (this.restoredUser) context.dispatch(new LogIn(this.restoredUser));
  }

  @Action(LogIn)
  logIn(context: StateContext<Session>, { user }: LogIn) {
    context.patchState({ user, token: `secret-of-${user}` });
  }

  @Action(LogOutByPatch)
  logOutByPatch(context: StateContext<Session>) {
    context.patchState({ user: null, token: null });
  }

  @Action(LogOutBySet)
  logOutBySet(context: StateContext<Session>) {
    context.setState(NOBODY);
  }
}

export const STATES = [MarksState, CountsState, SessionState];
