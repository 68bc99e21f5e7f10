import { inject, type Provider } from '@angular/core';
import { Ledger } from '../../core';
import { STATE_KEEPER } from './state-keeper';
import { LEDGER } from './tokens';

/** Local writes and persistence each provide it, and a host that has both has one. */
export function provideLedger(): Provider {
  return { provide: LEDGER, useFactory: () => new Ledger(inject(STATE_KEEPER) ?? undefined) };
}
