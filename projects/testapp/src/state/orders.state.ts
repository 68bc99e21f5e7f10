import { inject, Injectable } from '@angular/core';
import { Action, State, type StateContext, StateToken, Store } from '@ngxs/store';
import { MarketState } from './market.state';

export type Side = 'buy' | 'sell';

export class PlaceOrder {
  static readonly type = '[Orders] Place';
  constructor(
    readonly instrumentId: number,
    readonly side: Side,
    readonly quantity: number,
  ) {}
}

export interface Fill {
  readonly id: number;
  readonly at: Date;
  readonly symbol: string;
  readonly side: Side;
  readonly quantity: number;
  readonly price: number;
}

export interface Orders {
  readonly cash: number;
  readonly holdings: ReadonlyMap<string, number>;
  /** Newest first. */
  readonly fills: readonly Fill[];
}

export const ORDERS = new StateToken<Orders>('orders');

const dollars = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });

@State({ name: ORDERS, defaults: { cash: 250_000, holdings: new Map(), fills: [] } })
@Injectable()
export class OrdersState {
  private readonly store = inject(Store);

  /** What this throws is the error of the `dispatch`, in whichever window that was. */
  @Action(PlaceOrder)
  place(context: StateContext<Orders>, { instrumentId, side, quantity }: PlaceOrder): void {
    const { cash, holdings, fills } = context.getState();
    const { symbol, price } = this.store.selectSnapshot(MarketState.instruments)[instrumentId];
    const held = holdings.get(symbol) ?? 0;
    const bought = side === 'buy' ? quantity : -quantity;
    const cost = bought * price;

    if (!Number.isInteger(quantity) || quantity < 1) {
      throw new Error('Rejected: the quantity must be a whole number above 0.');
    }
    if (cost > cash) {
      throw new Error(
        `Rejected: this costs ${dollars.format(cost)}, and you have ${dollars.format(cash)}.`,
      );
    }
    if (held + bought < 0) throw new Error(`Rejected: you hold ${held} ${symbol}.`);

    context.setState({
      cash: cash - cost,
      holdings: new Map(holdings).set(symbol, held + bought),
      fills: [{ id: fills.length, at: new Date(), symbol, side, quantity, price }, ...fills],
    });
  }
}
