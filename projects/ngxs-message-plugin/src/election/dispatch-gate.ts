import { inject } from '@angular/core';
import { mergeMap, ReplaySubject, shareReplay } from 'rxjs';
import { ChildRules } from '../child';
import { HostRules } from '../host';
import { Ngxs } from '../ngxs';

/** Holds actions until the role is known, so that those of the first tab run as with no plugin. */
export class DispatchGate {
  private opened?: ReplaySubject<void> = new ReplaySubject();

  constructor() {
    const childRules = inject(ChildRules);
    const { forwarded } = inject(HostRules);
    inject(Ngxs).dispatches.around(({ type, action }, proceed) =>
      !this.opened || childRules.staysHere(type) || forwarded.has(action)
        ? proceed()
        : this.opened.pipe(mergeMap(proceed), shareReplay()),
    );
  }

  /** Holds this tab's own actions until the next `open`. */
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
