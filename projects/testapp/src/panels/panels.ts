import type { Type } from '@angular/core';
import { Account } from './account';
import { InstrumentTable } from './instrument-table';
import { OrderTicket } from './order-ticket';
import { PriceChart } from './price-chart';

export interface Panel {
  readonly name: string;
  readonly title: string;
  /** None of these knows whether it runs in the host or in a child. */
  readonly component: Type<unknown>;
}

export const PANELS = {
  table: { name: 'table', title: 'Instruments', component: InstrumentTable },
  chart: { name: 'chart', title: 'Price chart', component: PriceChart },
  ticket: { name: 'ticket', title: 'Order ticket', component: OrderTicket },
  account: { name: 'account', title: 'Account', component: Account },
} satisfies Record<string, Panel>;
