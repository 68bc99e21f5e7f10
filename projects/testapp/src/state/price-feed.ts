import { effect, inject } from '@angular/core';
import { dispatch, select } from '@ngxs/store';
import { SyncConnection } from 'ngxs-message-plugin';
import { MarketState, Tick } from './market.state';

const TICK_MS = 200;

/** The feed runs in one place, however many windows show it. */
export function runPriceFeed(): void {
  const { role } = inject(SyncConnection);
  const paused = select(MarketState.paused);
  const tick = dispatch(Tick);
  effect((onCleanup) => {
    if (role() !== 'host' || paused()) return;
    const timer = setInterval(() => void tick(), TICK_MS);
    onCleanup(() => clearInterval(timer));
  });
}
