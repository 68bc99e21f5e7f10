import { CurrencyPipe } from '@angular/common';
import { Component, inject } from '@angular/core';
import { rxResource } from '@angular/core/rxjs-interop';
import { RouterLink } from '@angular/router';
import { dispatch, select, Store } from '@ngxs/store';
import { CartPanel } from './cart-panel';
import { AddToCart } from './cart.state';
import { Failure } from './failure';
import { LoadProducts, ProductsState } from './products.state';
import { SessionState } from './session.state';

@Component({
  selector: 'app-catalog-page',
  imports: [CartPanel, CurrencyPipe, Failure, RouterLink],
  template: `
    <section aria-label="Catalog">
      <h1>Catalog</h1>
      @if (request.status() === 'error') {
        <app-failure (retry)="request.reload()">The catalog could not be loaded.</app-failure>
      } @else if (products().list.length === 0) {
        <p class="muted">Loading…</p>
      }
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
    <app-cart-panel />
  `,
  host: { class: 'columns' },
})
export class CatalogPage {
  private readonly store = inject(Store);
  private readonly user = select(SessionState.user);
  protected readonly products = select(ProductsState.products);
  protected readonly add = dispatch(AddToCart);

  /** A change of user empties the list, so the page loads it for each user. */
  protected readonly request = rxResource({
    params: () => this.user() ?? undefined,
    stream: () => this.store.dispatch(new LoadProducts()),
  });
}
