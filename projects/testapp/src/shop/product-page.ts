import { CurrencyPipe } from '@angular/common';
import { Component, inject } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import { ActivatedRoute } from '@angular/router';
import { dispatch, select, Store } from '@ngxs/store';
import { catchError, EMPTY, switchMap } from 'rxjs';
import { AddToCart } from './cart.state';
import { OpenProduct, ProductsState, ToggleFavourite } from './products.state';

@Component({
  selector: 'app-product-page',
  imports: [CurrencyPipe],
  template: `
    @let state = products();
    @if (state.current; as product) {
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
      <h1>{{ state.isLoading ? 'Loading…' : 'There is no such product.' }}</h1>
    }
  `,
})
export class ProductPage {
  protected readonly products = select(ProductsState.products);
  protected readonly add = dispatch(AddToCart);
  protected readonly toggleFavourite = dispatch(ToggleFavourite);

  constructor() {
    const store = inject(Store);
    inject(ActivatedRoute)
      .params.pipe(
        switchMap(({ sku }) =>
          store.dispatch(new OpenProduct(String(sku))).pipe(catchError(() => EMPTY)),
        ),
        takeUntilDestroyed(),
      )
      .subscribe();
  }
}
