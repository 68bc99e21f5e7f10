import { HttpClient } from '@angular/common/http';
import { inject, Injectable } from '@angular/core';
import { Action, Selector, State, type StateContext, Store } from '@ngxs/store';
import { EMPTY, mergeMap, type Observable, skip, takeUntil, tap } from 'rxjs';
import type { Product } from './products.state';
import { SessionState } from './session.state';
import { Toasts } from './toasts';

/**
 * One jar or one loaf. The cart stores no quantities: two tabs that each add a jar add two rows,
 * and an order takes away exactly the rows that it has bought.
 */
interface Item {
  readonly id: string;
  readonly product: Product;
}

interface Line {
  readonly product: Product;
  readonly quantity: number;
}

/** All tabs share `items` and `note`. `checkout` belongs to the tab that makes the request. */
interface Cart {
  readonly items: readonly Item[];
  readonly note: string;
  readonly checkout: 'idle' | 'pending' | 'failed';
}

export interface Order {
  readonly id: string;
  readonly itemIds: readonly string[];
  readonly note: string;
  readonly total: number;
}

export class AddToCart {
  static readonly type = '[Cart] Add';
  constructor(readonly product: Product) {}
}

export class RemoveLine {
  static readonly type = '[Cart] Remove line';
  constructor(readonly sku: string) {}
}

export class SetNote {
  static readonly type = '[Cart] Set note';
  constructor(readonly note: string) {}
}

export class PlaceOrder {
  static readonly type = '[Cart] Place order';
}

export class OrderPlaced {
  static readonly type = '[Cart] Order placed';
  constructor(readonly order: Order) {}
}

export const EMPTY_CART: Cart = { items: [], note: '', checkout: 'idle' };

@State<Cart>({ name: 'cart', defaults: EMPTY_CART })
@Injectable()
export class CartState {
  private readonly http = inject(HttpClient);
  private readonly toasts = inject(Toasts);
  private readonly userChanged = inject(Store).select(SessionState.user).pipe(skip(1));

  @Selector()
  static cart(cart: Cart): Cart {
    return cart;
  }

  @Selector()
  static lines({ items }: Cart): Line[] {
    const lines = new Map<string, Line>();
    for (const { product } of items) {
      const quantity = lines.get(product.sku)?.quantity ?? 0;
      lines.set(product.sku, { product, quantity: quantity + 1 });
    }
    return [...lines.values()];
  }

  @Selector()
  static total({ items }: Cart): number {
    return items.reduce((sum, { product }) => sum + product.price, 0);
  }

  @Action(AddToCart)
  add(context: StateContext<Cart>, { product }: AddToCart): void {
    const items = [...context.getState().items, { id: crypto.randomUUID(), product }];
    context.patchState({ items });
    this.toasts.show(`Items in your cart: ${items.length}.`);
  }

  @Action(RemoveLine)
  removeLine(context: StateContext<Cart>, { sku }: RemoveLine): void {
    const items = context.getState().items.filter(({ product }) => product.sku !== sku);
    context.patchState({ items });
  }

  @Action(SetNote)
  setNote(context: StateContext<Cart>, { note }: SetNote): void {
    context.patchState({ note });
  }

  @Action(PlaceOrder)
  placeOrder(context: StateContext<Cart>): Observable<void> {
    const { items, note, checkout } = context.getState();
    if (checkout === 'pending' || items.length === 0) return EMPTY;
    context.patchState({ checkout: 'pending' });
    return this.http.post<Order>('/api/orders', { items, note }).pipe(
      // A late answer must not give this order to the next user.
      takeUntil(this.userChanged),
      tap({ error: () => context.patchState({ checkout: 'failed' }) }),
      mergeMap((order) => context.dispatch(new OrderPlaced(order))),
    );
  }

  /** What the user has added or typed during the request stays. */
  @Action(OrderPlaced)
  orderPlaced(context: StateContext<Cart>, { order }: OrderPlaced): void {
    const { items, note } = context.getState();
    context.setState({
      items: items.filter(({ id }) => !order.itemIds.includes(id)),
      note: note === order.note ? '' : note,
      checkout: 'idle',
    });
    this.toasts.show('Thank you for your order.');
  }
}
