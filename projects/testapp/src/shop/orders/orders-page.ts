import { CurrencyPipe } from '@angular/common';
import { Component, inject } from '@angular/core';
import { select, Store } from '@ngxs/store';
import { CartState, PlaceOrder } from '../cart.state';
import { Failure } from '../failure';
import { Toasts } from '../toasts';
import { OrdersState } from './orders.state';

@Component({
  selector: 'app-orders-page',
  imports: [CurrencyPipe, Failure],
  template: `
    @let isEmpty = cart().items.length === 0;
    @let isPending = cart().checkout === 'pending';
    <h1>Orders</h1>
    <p class="actions">
      <button type="button" [disabled]="isEmpty || isPending" (click)="place()">
        Order the cart
      </button>
      @if (isPending) {
        Placing your order…
      } @else if (isEmpty) {
        Your cart is empty.
      } @else {
        Your cart comes to {{ total() | currency }}.
      }
    </p>
    @if (cart().checkout === 'failed' && !isEmpty) {
      <app-failure (retry)="place()">The server has not confirmed your order.</app-failure>
    }
    <ul>
      @for (order of orders(); track order.id) {
        <li>
          <span>
            Order {{ order.id }} <span class="muted">{{ order.note }}</span>
          </span>
          {{ order.total | currency }}
        </li>
      }
    </ul>
  `,
})
export class OrdersPage {
  private readonly store = inject(Store);
  private readonly toasts = inject(Toasts);
  protected readonly cart = select(CartState.cart);
  protected readonly total = select(CartState.total);
  protected readonly orders = select(OrdersState.all);

  protected place(): void {
    this.store.dispatch(new PlaceOrder()).subscribe({
      // The user may be on another page by now.
      error: () => this.toasts.show('Your order has failed. Try again under Orders.'),
    });
  }
}
