import { Injectable } from '@angular/core';
import { Action, Selector, State, type StateContext } from '@ngxs/store';
import { type Order, OrderPlaced } from '../cart.state';

@State<Order[]>({ name: 'orders', defaults: [] })
@Injectable()
export class OrdersState {
  @Selector()
  static all(orders: Order[]): Order[] {
    return orders;
  }

  /** Two tabs that order one cart both get the same order from the server. */
  @Action(OrderPlaced)
  add(context: StateContext<Order[]>, { order }: OrderPlaced): void {
    const orders = context.getState();
    if (!orders.some(({ id }) => id === order.id)) context.setState([order, ...orders]);
  }
}
