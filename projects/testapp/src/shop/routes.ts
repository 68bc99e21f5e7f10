import { inject } from '@angular/core';
import { Router, type Routes, type UrlTree } from '@angular/router';
import { Store } from '@ngxs/store';
import { CatalogPage } from './catalog-page';
import { LoginPage } from './login-page';
import { NotFoundPage } from './not-found-page';
import { ProductPage } from './product-page';
import { SessionState } from './session.state';

function isLoggedIn(): true | UrlTree {
  const user = inject(Store).selectSnapshot(SessionState.user);
  return user ? true : inject(Router).parseUrl('/login');
}

function isLoggedOut(): true | UrlTree {
  const user = inject(Store).selectSnapshot(SessionState.user);
  return user ? inject(Router).parseUrl('/') : true;
}

export const routes: Routes = [
  { path: 'login', component: LoginPage, canActivate: [isLoggedOut] },
  { path: '', component: CatalogPage, canActivate: [isLoggedIn] },
  { path: 'products/:sku', component: ProductPage, canActivate: [isLoggedIn] },
  {
    path: 'orders',
    canActivate: [isLoggedIn],
    loadChildren: async () => (await import('./orders/routes')).routes,
  },
  { path: '**', component: NotFoundPage },
];
