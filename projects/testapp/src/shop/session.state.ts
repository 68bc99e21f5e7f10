import { HttpClient } from '@angular/common/http';
import { inject, Injectable } from '@angular/core';
import { Action, Selector, State, type StateContext } from '@ngxs/store';
import { mergeMap, type Observable } from 'rxjs';

export class Login {
  static readonly type = '[Session] Login';
  constructor(
    readonly user: string,
    readonly password: string,
  ) {}
}

export class LoggedIn {
  static readonly type = '[Session] Logged in';
  constructor(readonly user: string) {}
}

export class Logout {
  static readonly type = '[Session] Logout';
}

interface Session {
  readonly user: string | null;
}

export const NOBODY: Session = { user: null };

export function userOf(state: { session?: Session }): string | null | undefined {
  return state.session?.user;
}

@State<Session>({ name: 'session', defaults: NOBODY })
@Injectable()
export class SessionState {
  private readonly http = inject(HttpClient);

  @Selector()
  static user(session: Session): string | null {
    return session.user;
  }

  @Action(Login, { cancelUncompleted: true })
  login(context: StateContext<Session>, { user, password }: Login): Observable<void> {
    return this.http
      .post<{ user: string }>('/api/login', { user, password })
      .pipe(mergeMap((answer) => context.dispatch(new LoggedIn(answer.user))));
  }

  @Action(LoggedIn)
  loggedIn(context: StateContext<Session>, { user }: LoggedIn): void {
    context.setState({ user });
  }
}
