import { HttpClient, HttpErrorResponse } from '@angular/common/http';
import { inject, Injectable } from '@angular/core';
import { Router } from '@angular/router';
import { Action, type NgxsNextPluginFn, Selector, State, type StateContext } from '@ngxs/store';
import { catchError, mergeMap, type Observable } from 'rxjs';
import { Toasts } from './toasts';

export class Login {
  static readonly type = '[Session] Login';
  constructor(readonly form: FormData) {}
}

export class LoggedIn {
  static readonly type = '[Session] Logged in';
}

export class Logout {
  static readonly type = '[Session] Logout';
}

export class WrongPassword extends Error {}

interface Session {
  readonly user: string | null;
}

/** NGXS's recipe for a logout. */
export function wipeOnLogout(state: unknown, action: unknown, next: NgxsNextPluginFn): unknown {
  return next(action instanceof Logout ? {} : state, action);
}

@State<Session>({ name: 'session', defaults: { user: null } })
@Injectable()
export class SessionState {
  private readonly http = inject(HttpClient);
  private readonly router = inject(Router);
  private readonly toasts = inject(Toasts);

  @Selector()
  static user(session?: Session): string | null | undefined {
    return session?.user;
  }

  @Action(Login)
  login(context: StateContext<Session>, { form }: Login): Observable<void> {
    return this.http
      .post<Session>(
        '/api/login',
        Object.fromEntries(form as unknown as Iterable<[string, string]>),
      )
      .pipe(
        catchError((error: unknown) => {
          throw error instanceof HttpErrorResponse && error.status === 401
            ? new WrongPassword()
            : error;
        }),
        mergeMap((session) => {
          context.setState(session);
          this.toasts.show(`Welcome, ${session.user}.`);
          void this.router.navigateByUrl('/');
          return context.dispatch(new LoggedIn());
        }),
      );
  }
}
