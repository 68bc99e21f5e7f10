import { CounterState, Decrement, Increment } from './counter.state';
import { MarketState } from './market.state';
import { NoteState } from './note.state';
import { OrdersState } from './orders.state';

export const STATES = [MarketState, OrdersState, CounterState, NoteState];
export const KNOWN = [Increment, Decrement];
