import { inject } from '@angular/core';
import { Router, type Routes, type UrlTree } from '@angular/router';
import { Store } from '@ngxs/store';
import { CatalogPage } from './catalog-page';
import { LoginPage } from './login-page';
import { ProductPage } from './product-page';
import { SessionState } from './session.state';

function isLoggedIn(): true | UrlTree {
  return !!inject(Store).selectSnapshot(SessionState.user) || inject(Router).parseUrl('/login');
}

export const routes: Routes = [
  { path: 'login', component: LoginPage },
  { path: '', component: CatalogPage, canActivate: [isLoggedIn] },
  { path: 'products/:sku', component: ProductPage, canActivate: [isLoggedIn] },
  {
    path: 'orders',
    canActivate: [isLoggedIn],
    loadChildren: async () => (await import('./orders/routes')).routes,
  },
];
