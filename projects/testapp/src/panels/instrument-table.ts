import { ScrollingModule } from '@angular/cdk/scrolling';
import { DecimalPipe } from '@angular/common';
import { Component } from '@angular/core';
import { dispatch, select } from '@ngxs/store';
import type { Instrument } from '../state/instruments';
import { MarketState, SelectInstrument } from '../state/market.state';
import { Change } from './change';

@Component({
  selector: 'app-instrument-table',
  imports: [Change, DecimalPipe, ScrollingModule],
  template: `
    <div class="row head muted">
      <span>Symbol</span><span>Sector</span><span>Last</span><span>Change</span><span>Volume</span>
    </div>
    <cdk-virtual-scroll-viewport itemSize="30">
      <button
        *cdkVirtualFor="let row of instruments(); trackBy: idOf"
        type="button"
        class="row"
        [attr.aria-pressed]="row.id === selected().id"
        (click)="choose(row.id)"
      >
        <strong>{{ row.symbol }}</strong>
        <span class="muted">{{ row.sector }}</span>
        <span>{{ row.price | number: '1.2-2' }}</span>
        <app-change [instrument]="row" />
        <span class="muted">{{ row.volume | number }}</span>
      </button>
    </cdk-virtual-scroll-viewport>
  `,
  styles: `
    :host {
      display: flex;
      flex-direction: column;
    }
    cdk-virtual-scroll-viewport {
      flex: 1;
    }
    .row {
      display: grid;
      grid-template-columns: repeat(5, 1fr);
      align-items: center;
      width: 100%;
      height: 30px;
      padding: 0 14px;
      border: 0;
      border-radius: 0;
      background: none;
      text-align: left;
      > :nth-child(n + 3) {
        text-align: right;
      }
    }
    .head {
      overflow: hidden scroll;
      scrollbar-color: transparent transparent;
      font-size: 12px;
    }
    button:hover {
      background: var(--raised);
    }
    button[aria-pressed='true'] {
      background: var(--raised);
      box-shadow: inset 3px 0 var(--accent);
    }
  `,
})
export class InstrumentTable {
  protected readonly instruments = select(MarketState.instruments);
  protected readonly selected = select(MarketState.selected);
  protected readonly choose = dispatch(SelectInstrument);
  protected readonly idOf = (_: number, { id }: Instrument): number => id;
}
