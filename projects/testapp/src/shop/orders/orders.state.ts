import { HttpClient } from '@angular/common/http';
import { inject, Injectable } from '@angular/core';
import { Action, Selector, State, type StateContext, Store } from '@ngxs/store';
import { mergeMap, type Observable } from 'rxjs';
import { CartState, EmptyCart } from '../cart.state';
import { Toasts } from '../toasts';

export interface Order {
  readonly id: string;
  readonly total: number;
}

export class PlaceOrder {
  static readonly type = '[Orders] Place';
}

@State<Order[]>({ name: 'orders', defaults: [] })
@Injectable()
export class OrdersState {
  private readonly http = inject(HttpClient);
  private readonly store = inject(Store);
  private readonly toasts = inject(Toasts);

  @Selector()
  static all(orders?: Order[]): Order[] {
    return orders ?? [];
  }

  @Action(PlaceOrder)
  place(context: StateContext<Order[]>): Observable<void> {
    const { lines } = this.store.selectSnapshot(CartState.cart);
    return this.http.post<Order>('/api/orders', { lines }).pipe(
      mergeMap((order) => {
        context.setState([order, ...OrdersState.all(context.getState())]);
        this.toasts.show('Thank you for your order.');
        return context.dispatch(new EmptyCart());
      }),
    );
  }
}
