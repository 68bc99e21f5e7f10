import { CurrencyPipe } from '@angular/common';
import { HttpErrorResponse } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { select, Store } from '@ngxs/store';
import { OrdersState, PlaceOrder } from './orders.state';

@Component({
  selector: 'app-orders-page',
  imports: [CurrencyPipe],
  template: `
    <h1>Orders</h1>
    <button type="button" (click)="place()">Order the cart</button>
    <p role="alert" class="down">{{ problem() }}</p>
    <ul>
      @for (order of orders(); track order.id) {
        <li>
          <span>Order {{ order.id }}</span> {{ order.total | currency }}
        </li>
      }
    </ul>
  `,
})
export class OrdersPage {
  private readonly store = inject(Store);
  protected readonly orders = select(OrdersState.all);
  protected readonly problem = signal('');

  protected place(): void {
    this.problem.set('');
    this.store.dispatch(new PlaceOrder()).subscribe({
      error: (error) => {
        const isRefused = error instanceof HttpErrorResponse && error.status === 422;
        this.problem.set(isRefused ? 'Your cart is empty.' : 'The server is down.');
      },
    });
  }
}
