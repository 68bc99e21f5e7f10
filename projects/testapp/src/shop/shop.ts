import { Component, inject, ViewEncapsulation } from '@angular/core';
import { takeUntilDestroyed, toSignal } from '@angular/core/rxjs-interop';
import { NavigationError, Router, RouterLink, RouterOutlet } from '@angular/router';
import { Actions, dispatch, ofActionSuccessful, select, Store } from '@ngxs/store';
import { map, skip } from 'rxjs';
import { Failure } from './failure';
import { LoggedIn, Logout, SessionState } from './session.state';
import { Toasts } from './toasts';

@Component({
  selector: 'app-root',
  imports: [Failure, RouterLink, RouterOutlet],
  template: `
    <nav>
      <strong><a routerLink="/">Corner shop</a></strong>
      @if (user(); as name) {
        <a routerLink="/">Catalog</a>
        <a routerLink="/orders">Orders</a>
        <span class="muted">{{ name }}</span>
        <button type="button" (click)="logout()">Log out</button>
      }
      <a class="button" target="_blank" [href]="address">Open another tab ↗</a>
    </nav>
    <main>
      @if (failedRoute(); as route) {
        <app-failure (retry)="loadAfresh(route)">The page could not be loaded.</app-failure>
      }
      <router-outlet />
    </main>
    <aside role="status">
      @for (toast of toasts.shown(); track toast) {
        <p>{{ toast.text }}</p>
      }
    </aside>
  `,
  styleUrl: './shop.css',
  encapsulation: ViewEncapsulation.None,
  host: { class: 'shop' },
})
export class Shop {
  private readonly router = inject(Router);
  protected readonly toasts = inject(Toasts);
  protected readonly user = select(SessionState.user);
  protected readonly logout = dispatch(Logout);
  protected readonly address = location.search;
  protected readonly failedRoute = toSignal(
    this.router.events.pipe(map((event) => (event instanceof NavigationError ? event.url : null))),
  );

  constructor() {
    document.title = 'Corner shop';

    // The page follows the state, so it does not matter which tab has logged in or out.
    inject(Store)
      .select(SessionState.user)
      .pipe(skip(1), takeUntilDestroyed())
      .subscribe((user) => void this.router.navigateByUrl(user ? '/' : '/login'));

    // An action stays in its own tab, so only the tab that has logged in shows these.
    inject(Actions)
      .pipe(ofActionSuccessful(LoggedIn), takeUntilDestroyed())
      .subscribe(({ user }) => {
        this.toasts.show(`Welcome, ${user}.`);
        this.toasts.show('Delivery is free today.');
      });
  }

  /** A browser may remember that a lazy route's import has failed, until the page is reloaded. */
  protected loadAfresh(route: string): void {
    history.replaceState(null, '', `#${route}`);
    location.reload();
  }
}
