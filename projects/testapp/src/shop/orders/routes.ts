import type { Routes } from '@angular/router';
import { provideStates } from '@ngxs/store';
import { OrdersPage } from './orders-page';
import { OrdersState } from './orders.state';

export const routes: Routes = [
  { path: '', component: OrdersPage, providers: [provideStates([OrdersState])] },
];
