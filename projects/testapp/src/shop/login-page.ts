import { HttpErrorResponse } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { Store } from '@ngxs/store';
import { Login } from './session.state';

@Component({
  selector: 'app-login-page',
  template: `
    <h1>Log in</h1>
    <form (submit)="submit(user.value, password.value); $event.preventDefault()">
      <label>Name <input #user name="user" maxlength="40" /></label>
      <label>Password (it is “open”) <input #password name="password" type="password" /></label>
      <button type="submit">Log in</button>
      <p role="alert" class="down">{{ problem() }}</p>
    </form>
  `,
})
export class LoginPage {
  private readonly store = inject(Store);
  protected readonly problem = signal('');

  protected submit(user: string, password: string): void {
    this.problem.set('');
    this.store.dispatch(new Login(user, password)).subscribe({
      error: (error) => this.problem.set(explain(error)),
    });
  }
}

function explain(error: unknown): string {
  const status = error instanceof HttpErrorResponse ? error.status : undefined;
  if (status === 422) return 'Enter your name.';
  if (status === 401) return 'That password is wrong.';
  return 'The server could not log you in. Try again.';
}
