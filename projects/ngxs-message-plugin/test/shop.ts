import { inject, Injectable } from '@angular/core';
import { Action, State, type StateContext } from '@ngxs/store';

export class AddItem {
  static readonly type = '[Cart] Add';
  constructor(readonly id: string) {}
}

export class Note {
  static readonly type = '[Cart] Note';
  constructor(readonly note: unknown) {}
}

export class Login {
  static readonly type = '[Auth] Login';
  constructor(
    readonly form: FormData,
    readonly done?: () => void,
  ) {}
}

export class LoggedIn {
  static readonly type = '[Auth] Logged in';
}

export class WrongPassword extends Error {}

@Injectable({ providedIn: 'root' })
export class Toasts {
  readonly shown: string[] = [];
}

@State({ name: 'cart', defaults: { items: [], note: '' } })
@Injectable()
export class CartState {
  @Action(AddItem)
  add(context: StateContext<any>, { id }: AddItem) {
    context.patchState({ items: [...context.getState().items, { id }] });
  }

  @Action(Note)
  note(context: StateContext<any>, { note }: Note) {
    context.patchState({ note });
  }
}

@State({ name: 'auth', defaults: { user: null } })
@Injectable()
export class AuthState {
  private readonly toasts = inject(Toasts);

  @Action(Login)
  login(context: StateContext<any>, { form, done }: Login) {
    if (!form.has('user')) throw new WrongPassword();
    context.patchState({ user: form.get('user') });
    this.toasts.shown.push('Welcome');
    done?.();
    return context.dispatch(new LoggedIn());
  }
}

export function login(user?: string, done?: () => void) {
  const form = new FormData();
  if (user) form.set('user', user);
  return new Login(form, done);
}
