import { CurrencyPipe } from '@angular/common';
import { Component, inject, input } from '@angular/core';
import { rxResource } from '@angular/core/rxjs-interop';
import { dispatch, select, Store } from '@ngxs/store';
import { AddToCart } from './cart.state';
import { Failure } from './failure';
import { OpenProduct, ProductsState, ToggleFavourite } from './products.state';

@Component({
  selector: 'app-product-page',
  imports: [CurrencyPipe, Failure],
  template: `
    @let state = products();
    @if (request.isLoading()) {
      <h1>Loading…</h1>
    } @else if (request.error()) {
      <app-failure (retry)="request.reload()">The product could not be loaded.</app-failure>
    } @else if (state.current; as product) {
      <h1>{{ product.name }}</h1>
      <p>{{ product.description }}</p>
      <p class="actions">
        <strong>{{ product.price | currency }}</strong>
        <button
          type="button"
          (click)="add({ sku: product.sku, name: product.name, price: product.price })"
        >
          Add to cart
        </button>
        <button type="button" (click)="toggleFavourite()">
          {{ state.favourites.includes(product.sku) ? '★ Favourite' : '☆ Mark as favourite' }}
        </button>
      </p>
      <p class="muted">Favourites in all tabs: {{ state.favourites.length }}</p>
    } @else {
      <h1>There is no such product.</h1>
    }
  `,
})
export class ProductPage {
  private readonly store = inject(Store);
  readonly sku = input.required<string>();
  protected readonly products = select(ProductsState.products);
  protected readonly add = dispatch(AddToCart);
  protected readonly toggleFavourite = dispatch(ToggleFavourite);

  protected readonly request = rxResource({
    params: this.sku,
    stream: ({ params: sku }) => this.store.dispatch(new OpenProduct(sku)),
  });
}
