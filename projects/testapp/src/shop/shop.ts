import { Component, effect, inject, ViewEncapsulation } from '@angular/core';
import { Router, RouterLink, RouterOutlet } from '@angular/router';
import { Actions, dispatch, ofActionSuccessful, select } from '@ngxs/store';
import { LoggedIn, Logout, SessionState } from './session.state';
import { Toasts } from './toasts';

@Component({
  selector: 'app-root',
  imports: [RouterLink, RouterOutlet],
  template: `
    <nav>
      <strong>Corner shop</strong>
      @if (user(); as name) {
        <a routerLink="/">Catalog</a>
        <a routerLink="/orders">Orders</a>
        <span class="muted">{{ name }}</span>
        <button type="button" (click)="logout()">Log out</button>
      }
      <a class="button" target="_blank" [href]="address">Open another tab ↗</a>
    </nav>
    <main><router-outlet /></main>
    <aside role="status">
      @for (text of toasts.shown(); track $index) {
        <p>{{ text }}</p>
      }
    </aside>
  `,
  styleUrl: './shop.css',
  encapsulation: ViewEncapsulation.None,
  host: { class: 'shop' },
})
export class Shop {
  protected readonly toasts = inject(Toasts);
  protected readonly user = select(SessionState.user);
  protected readonly logout = dispatch(Logout);
  protected readonly address = location.search;

  constructor() {
    document.title = 'Corner shop';
    const router = inject(Router);
    effect(() => this.user() ?? (router.navigated && void router.navigateByUrl('/login')));
    inject(Actions)
      .pipe(ofActionSuccessful(LoggedIn))
      .subscribe(() => this.toasts.show('Delivery is free today.'));
  }
}
