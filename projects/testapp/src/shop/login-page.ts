import { Component, inject, signal } from '@angular/core';
import { Store } from '@ngxs/store';
import { Login, WrongPassword } from './session.state';

@Component({
  selector: 'app-login-page',
  template: `
    <h1>Log in</h1>
    <form #form (submit)="submit(form); $event.preventDefault()">
      <label>Name <input name="user" required /></label>
      <label>Password (it is “open”) <input name="password" type="password" /></label>
      <button type="submit">Log in</button>
      <p role="alert" class="down">{{ problem() }}</p>
    </form>
  `,
})
export class LoginPage {
  private readonly store = inject(Store);
  protected readonly problem = signal('');

  protected submit(form: HTMLFormElement): void {
    this.store.dispatch(new Login(new FormData(form))).subscribe({
      error: (error) =>
        this.problem.set(
          error instanceof WrongPassword ? 'That password is wrong.' : 'The server is down.',
        ),
    });
  }
}
