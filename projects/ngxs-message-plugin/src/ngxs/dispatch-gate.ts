import { firstValueFrom, mergeMap, ReplaySubject, shareReplay } from 'rxjs';
import type { Dispatches, Gate } from './dispatches';
import type { Dispatch } from './store-rules';

/** Holds actions until it is known where they run and on what state. It starts closed. */
export class DispatchGate implements Gate {
  private opened?: ReplaySubject<void> = new ReplaySubject();
  private held = 0;

  /** @param passes picks those that need not wait */
  constructor(dispatches: Dispatches, passes: (dispatch: Dispatch) => boolean) {
    dispatches.gates.push(this);
    dispatches.around((dispatch, proceed) => {
      if (!this.opened || passes(dispatch)) return proceed();
      this.held++;
      return this.opened.pipe(mergeMap(proceed), shareReplay());
    });
  }

  get isHolding(): boolean {
    return this.held > 0;
  }

  whenOpen(): Promise<void> {
    return this.opened ? firstValueFrom(this.opened) : Promise.resolve();
  }

  close(): void {
    this.opened ??= new ReplaySubject();
  }

  open(): void {
    const { opened } = this;
    this.opened = undefined;
    this.held = 0;
    opened?.next();
    opened?.complete();
  }
}
