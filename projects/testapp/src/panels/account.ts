import { CurrencyPipe, DatePipe } from '@angular/common';
import { Component } from '@angular/core';
import { select } from '@ngxs/store';
import { ORDERS } from '../state/orders.state';
import { Counter } from './counter';

@Component({
  selector: 'app-account',
  imports: [Counter, CurrencyPipe, DatePipe],
  template: `
    <p>
      <span
        ><span class="muted">Cash </span><strong>{{ orders().cash | currency }}</strong></span
      >
      <app-counter />
    </p>
    <ol aria-label="Fills">
      @for (fill of orders().fills; track fill.id) {
        <li>
          <span class="muted">{{ fill.at | date: 'HH:mm:ss ' }}</span>
          <span [class]="fill.side === 'buy' ? 'up' : 'down'">{{ fill.side }}</span>
          {{ fill.quantity }} <strong>{{ fill.symbol }}</strong> at {{ fill.price | currency }}
        </li>
      } @empty {
        <li class="muted">No orders yet.</li>
      }
    </ol>
  `,
  styles: `
    :host {
      padding: 10px 14px;
      overflow: auto;
    }
    p {
      display: flex;
      align-items: center;
      justify-content: space-between;
      margin: 0 0 8px;
    }
    ol {
      margin: 0;
      padding: 0;
      list-style: none;
      line-height: 1.8;
    }
  `,
})
export class Account {
  protected readonly orders = select(ORDERS);
}
