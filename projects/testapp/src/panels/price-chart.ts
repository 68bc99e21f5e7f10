import { DecimalPipe } from '@angular/common';
import { Component, computed } from '@angular/core';
import { select } from '@ngxs/store';
import { MarketState } from '../state/market.state';
import { Change } from './change';

@Component({
  selector: 'app-price-chart',
  imports: [Change, DecimalPipe],
  template: `
    <p>
      <strong>{{ selected().symbol }}</strong>
      <output aria-label="Price">{{ selected().price | number: '1.2-2' }}</output>
      <app-change [instrument]="selected()" />
      <span class="muted"
        >Range {{ low() | number: '1.2-2' }} – {{ high() | number: '1.2-2' }}</span
      >
    </p>
    <svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="Recent prices">
      <linearGradient id="fade" x2="0" y2="1">
        <stop stop-color="currentColor" stop-opacity="0.3" />
        <stop offset="1" stop-color="currentColor" stop-opacity="0" />
      </linearGradient>
      <polygon fill="url(#fade)" [attr.points]="'0,100 ' + points() + ' 100,100'" />
      <polyline [attr.points]="points()" />
    </svg>
  `,
  styles: `
    :host {
      display: flex;
      flex-direction: column;
    }
    p {
      display: flex;
      align-items: baseline;
      gap: 12px;
      margin: 12px 14px;
    }
    strong,
    output {
      font-size: 22px;
    }
    .muted {
      margin-left: auto;
    }
    svg {
      flex: 1;
      width: 100%;
      min-height: 0;
      color: var(--accent);
    }
    polyline {
      fill: none;
      stroke: currentColor;
      stroke-width: 2;
      stroke-linejoin: round;
      vector-effect: non-scaling-stroke;
    }
  `,
})
export class PriceChart {
  private readonly history = select(MarketState.history);
  protected readonly selected = select(MarketState.selected);
  protected readonly low = computed(() => Math.min(...this.history()));
  protected readonly high = computed(() => Math.max(...this.history()));

  protected readonly points = computed(() => {
    const range = this.high() - this.low() || 1;
    return this.history()
      .map((price, index, all) => [
        (100 * index) / (all.length - 1),
        5 + (80 * (this.high() - price)) / range,
      ])
      .join(' ');
  });
}
