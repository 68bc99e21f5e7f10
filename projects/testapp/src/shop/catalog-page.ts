import { CurrencyPipe } from '@angular/common';
import { Component, inject } from '@angular/core';
import { RouterLink } from '@angular/router';
import { dispatch, select, Store } from '@ngxs/store';
import { AddToCart, CartState, SetNote } from './cart.state';
import { LoadProducts, type Product, ProductsState } from './products.state';
import { Toasts } from './toasts';

@Component({
  selector: 'app-catalog-page',
  imports: [CurrencyPipe, RouterLink],
  template: `
    <section aria-label="Catalog">
      <h1>Catalog</h1>
      <ul>
        @for (product of products().list; track product.sku) {
          <li>
            <a [routerLink]="['/products', product.sku]">{{ product.name }}</a>
            @if (products().favourites.includes(product.sku)) {
              <span role="img" aria-label="Favourite">★</span>
            }
            {{ product.price | currency }}
            <button type="button" [attr.aria-label]="'Add ' + product.name" (click)="add(product)">
              Add
            </button>
          </li>
        }
      </ul>
    </section>
    <section aria-label="Cart">
      <h2>Cart</h2>
      <ul>
        @for (line of cart().lines; track line.sku) {
          <li>
            <span>{{ line.name }}</span> × {{ line.quantity }}
          </li>
        }
      </ul>
      <label
        >Note for the courier <input #note [value]="cart().note" (input)="setNote(note.value)"
      /></label>
    </section>
  `,
  host: { class: 'columns' },
})
export class CatalogPage {
  private readonly store = inject(Store);
  private readonly toasts = inject(Toasts);
  protected readonly products = select(ProductsState.products);
  protected readonly cart = select(CartState.cart);
  protected readonly setNote = dispatch(SetNote);

  constructor() {
    this.store.dispatch(new LoadProducts());
  }

  protected add(product: Product): void {
    this.store.dispatch(new AddToCart(product));
    const { lines } = this.store.selectSnapshot(CartState.cart);
    this.toasts.show(
      `Items in your cart: ${lines.reduce((sum, { quantity }) => sum + quantity, 0)}.`,
    );
  }
}
