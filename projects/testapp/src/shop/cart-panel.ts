import { CurrencyPipe } from '@angular/common';
import { Component } from '@angular/core';
import { RouterLink } from '@angular/router';
import { dispatch, select } from '@ngxs/store';
import { CartState, RemoveLine, SetNote } from './cart.state';

@Component({
  selector: 'app-cart-panel',
  imports: [CurrencyPipe, RouterLink],
  template: `
    <h2>Cart</h2>
    <ul>
      @for (line of lines(); track line.product.sku) {
        @let product = line.product;
        <li>
          <span>{{ product.name }} × {{ line.quantity }}</span>
          {{ product.price * line.quantity | currency }}
          <button
            type="button"
            [attr.aria-label]="'Remove ' + product.name"
            (click)="remove(product.sku, $event)"
          >
            Remove
          </button>
        </li>
      }
    </ul>
    <p class="actions">
      <strong>Total: {{ total() | currency }}</strong>
      @if (lines().length > 0) {
        <a routerLink="/orders">Check out</a>
      }
    </p>
    <label>
      Note for the courier <input #note [value]="cart().note" (input)="setNote(note.value)" />
    </label>
  `,
  host: { role: 'region', 'aria-label': 'Cart' },
})
export class CartPanel {
  private readonly removeLine = dispatch(RemoveLine);
  protected readonly cart = select(CartState.cart);
  protected readonly lines = select(CartState.lines);
  protected readonly total = select(CartState.total);
  protected readonly setNote = dispatch(SetNote);

  protected remove(sku: string, click: MouseEvent): void {
    // The second half of a double click lands on the line that has moved up.
    if (click.detail <= 1) this.removeLine(sku);
  }
}
