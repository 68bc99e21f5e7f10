import { CounterState, Decrement, Increment } from './counter.state';
import { MarketState } from './market.state';
import { NoteState } from './note.state';
import { OrdersState } from './orders.state';

export const STATES = [MarketState, OrdersState, CounterState, NoteState];
export const KNOWN = [Increment, Decrement];

/** The prices are made up, and saving them would write 10,000 rows every second. */
export const NOT_STORED = ['market.*'];
