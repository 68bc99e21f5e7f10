import { mergeMap, ReplaySubject, shareReplay } from 'rxjs';
import type { Dispatches } from './dispatches';
import type { Dispatch } from './store-rules';

/** Holds actions until it is known where they run and on what state. It starts closed. */
export class DispatchGate {
  private opened?: ReplaySubject<void> = new ReplaySubject();

  /** @param passes picks those that need not wait */
  constructor(dispatches: Dispatches, passes: (dispatch: Dispatch) => boolean) {
    dispatches.around((dispatch, proceed) =>
      !this.opened || passes(dispatch)
        ? proceed()
        : this.opened.pipe(mergeMap(proceed), shareReplay()),
    );
  }

  close(): void {
    this.opened ??= new ReplaySubject();
  }

  open(): void {
    const { opened } = this;
    this.opened = undefined;
    opened?.next();
    opened?.complete();
  }
}
