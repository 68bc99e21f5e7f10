import { Injectable } from '@angular/core';
import { Action, Selector, State, type StateContext } from '@ngxs/store';
import type { Product } from './products.state';

export interface Line extends Product {
  readonly quantity: number;
}

export interface Cart {
  readonly lines: readonly Line[];
  readonly note: string;
}

export class AddToCart {
  static readonly type = '[Cart] Add';
  constructor(readonly product: Product) {}
}

export class SetNote {
  static readonly type = '[Cart] Set note';
  constructor(readonly note: string) {}
}

export class EmptyCart {
  static readonly type = '[Cart] Empty';
}

const EMPTY: Cart = { lines: [], note: '' };

@State<Cart>({ name: 'cart', defaults: EMPTY })
@Injectable()
export class CartState {
  /** A logout leaves no state at all. */
  @Selector()
  static cart(cart?: Cart): Cart {
    return { ...EMPTY, ...cart };
  }

  @Action(AddToCart)
  add(context: StateContext<Cart>, { product }: AddToCart): void {
    const { lines } = CartState.cart(context.getState());
    const isIn = lines.some(({ sku }) => sku === product.sku);
    context.patchState({
      lines: isIn
        ? lines.map((line) =>
            line.sku === product.sku ? { ...line, quantity: line.quantity + 1 } : line,
          )
        : [...lines, { ...product, quantity: 1 }],
    });
  }

  @Action(SetNote)
  setNote(context: StateContext<Cart>, { note }: SetNote): void {
    context.patchState({ note });
  }

  @Action(EmptyCart)
  empty(context: StateContext<Cart>): void {
    context.patchState({ lines: [], note: '' });
  }
}
