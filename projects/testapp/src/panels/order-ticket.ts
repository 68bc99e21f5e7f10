import { CurrencyPipe } from '@angular/common';
import { Component, computed, inject, signal } from '@angular/core';
import { select, Store } from '@ngxs/store';
import { SyncConnection } from 'ngxs-message-plugin';
import { MarketState } from '../state/market.state';
import { ORDERS, PlaceOrder, type Side } from '../state/orders.state';

@Component({
  selector: 'app-order-ticket',
  imports: [CurrencyPipe],
  template: `
    <p>
      <strong>{{ selected().symbol }}</strong> at {{ selected().price | currency }}
      <span class="muted">· you hold {{ held() }}</span>
    </p>
    <label class="muted">Quantity <input #quantity type="number" min="1" value="100" /></label>
    <fieldset class="sides" [disabled]="isAlone()">
      <button type="button" class="up" (click)="place('buy', quantity.valueAsNumber, $event)">
        Buy
      </button>
      <button type="button" class="down" (click)="place('sell', quantity.valueAsNumber, $event)">
        Sell
      </button>
    </fieldset>
    @if (isAlone()) {
      <p class="muted">Waiting for the account to connect.</p>
    } @else if (rejection()) {
      <p role="alert" class="down">{{ rejection() }}</p>
    } @else {
      <p class="muted">{{ note() }}</p>
    }
  `,
  styles: `
    :host {
      display: grid;
      align-content: start;
      gap: 12px;
      padding: 14px;
      overflow: auto;
    }
    p {
      margin: 0;
    }
    label {
      display: grid;
      gap: 4px;
    }
    .sides {
      display: grid;
      grid-template-columns: 1fr 1fr;
      gap: 8px;
      margin: 0;
      padding: 0;
      border: 0;
    }
    button {
      padding: 8px;
      background: color-mix(in srgb, currentColor 14%, transparent);
      font-weight: 600;
    }
  `,
})
export class OrderTicket {
  private readonly store = inject(Store);
  private readonly orders = select(ORDERS);
  private readonly peers = inject(SyncConnection).peers;
  /** The account is in another window, so it would not show the order of a window with no peer. */
  protected readonly isAlone = computed(() => this.peers().length === 0);
  protected readonly selected = select(MarketState.selected);
  protected readonly held = computed(() => this.orders().holdings.get(this.selected().symbol) ?? 0);
  protected readonly note = signal('The host rejects an order that you cannot afford.');
  protected readonly rejection = signal('');

  protected place(side: Side, quantity: number, click: MouseEvent): void {
    const isSecondOfDoubleClick = click.detail > 1;
    if (isSecondOfDoubleClick) return;
    this.rejection.set('');
    this.store.dispatch(new PlaceOrder(this.selected().id, side, quantity)).subscribe({
      // The fill is in this window's state by now, as it would be on the host.
      next: () => this.note.set(`Filled at ${this.orders().fills[0].price.toFixed(2)}.`),
      error: (error: Error) => this.rejection.set(error.message),
    });
  }
}
