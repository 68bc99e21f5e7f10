import { Injectable } from '@angular/core';
import { Action, Selector, State, type StateContext } from '@ngxs/store';
import { createInstruments, type Instrument, nextPrice, trade } from './instruments';

export class Tick {
  static readonly type = '[Market] Tick';
}

export class SelectInstrument {
  static readonly type = '[Market] Select instrument';
  constructor(readonly id: number) {}
}

export class SetPaused {
  static readonly type = '[Market] Set paused';
  constructor(readonly paused: boolean) {}
}

export interface Market {
  readonly instruments: readonly Instrument[];
  readonly selectedId: number;
  /** Recent prices of the selected instrument, oldest first. */
  readonly history: readonly number[];
  readonly paused: boolean;
}

const HISTORY_LENGTH = 120;
const TRADES_PER_TICK = 16;
const instruments = createInstruments(10_000);

@State<Market>({
  name: 'market',
  defaults: { instruments, selectedId: 0, history: pastOf(instruments[0]), paused: false },
})
@Injectable()
export class MarketState {
  @Selector()
  static instruments(market: Market): readonly Instrument[] {
    return market.instruments;
  }

  @Selector()
  static selected(market: Market): Instrument {
    return market.instruments[market.selectedId];
  }

  @Selector()
  static history(market: Market): readonly number[] {
    return market.history;
  }

  @Selector()
  static paused(market: Market): boolean {
    return market.paused;
  }

  @Action(Tick)
  tick(context: StateContext<Market>): void {
    const market = context.getState();
    const instruments = [...market.instruments];
    // As in a real market, the instruments at the top of the list trade the most.
    const busy = Array.from({ length: TRADES_PER_TICK }, () =>
      Math.floor(instruments.length ** Math.random()),
    );
    for (const id of new Set([market.selectedId, ...busy])) {
      instruments[id] = trade(instruments[id]);
    }
    const history = [...market.history.slice(1), instruments[market.selectedId].price];
    context.patchState({ instruments, history });
  }

  @Action(SelectInstrument)
  select(context: StateContext<Market>, { id }: SelectInstrument): void {
    context.patchState({ selectedId: id, history: pastOf(context.getState().instruments[id]) });
  }

  @Action(SetPaused)
  setPaused(context: StateContext<Market>, { paused }: SetPaused): void {
    context.patchState({ paused });
  }
}

function pastOf({ price }: Instrument): number[] {
  const past = [price];
  while (past.length < HISTORY_LENGTH) past.unshift(nextPrice(past[0]));
  return past;
}
