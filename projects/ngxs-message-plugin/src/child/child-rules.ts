import { inject } from '@angular/core';
import { areEqual, type State } from '../../core';
import { Locality, SETTINGS } from '../context';
import {
  type Dispatch,
  type Handler,
  matcherOf,
  Ngxs,
  type OwnedHandler,
  type StoreRules,
  typeOf,
  type Write,
} from '../ngxs';
import { NgxsChildStore } from './child-store';
import { DRAFTS, OWN_WRITES } from './features';
import { Forwarder } from './forwarder';
import { HostSlices } from './host-slices';

/** A child runs the handlers of its local states, forwards the rest, and writes no shared slice. */
export class ChildRules implements StoreRules {
  private readonly settings = inject(SETTINGS);
  private readonly ngxs = inject(Ngxs);
  private readonly locality = inject(Locality);
  private readonly store = inject(NgxsChildStore);
  private readonly hostSlices = inject(HostSlices);
  private readonly ownWrites = inject(OWN_WRITES, { optional: true });
  private readonly drafts = inject(DRAFTS, { optional: true });
  private readonly forwarder = inject(Forwarder);
  private readonly isForHost = matcherOf([
    ...(this.settings.mirrorActions ?? []),
    ...(this.settings.lazyStates ?? []).flatMap(({ actions }) => actions),
  ]);
  /** A meta-reducer that changes shared state for an action, as for a logout, has to run on the host. */
  private readonly overruled = new WeakSet<Dispatch>();

  write(write: Write): State {
    const { next, current, cause } = write;
    if (this.ownWrites?.take(write)) return next;
    const allowed = this.store.laidOver(next, current);
    const differs = (slice: string): boolean => !areEqual(allowed[slice], next?.[slice]);
    if (cause && [...this.hostSlices.names].some(differs)) this.overruled.add(cause);
    return allowed;
  }

  handlers(handlers: readonly OwnedHandler[], dispatch: Dispatch, action: object): Handler[] {
    const type = typeOf(action);
    if (this.staysHere(type, handlers, dispatch)) return handlers.map(({ run }) => run);

    const chosen: Handler[] = [];
    const shared: string[] = [];
    for (const { run, slice } of handlers) {
      if (this.locality.isLocalSlice(slice)) chosen.push(run);
      else shared.push(slice);
    }
    const forward = this.drafts?.handlerOf(type, dispatch);
    chosen.push(forward ?? (() => this.forwarder.forward(action, dispatch, shared)));
    return chosen;
  }

  /** Whether even its shared handlers run in a child. */
  runsHere(type: string): boolean {
    return !!this.ownWrites?.runs(type) || this.locality.isLocalAction(type);
  }

  /** Whether an action has nothing to do on the host. */
  staysHere(
    type: string,
    handlers: readonly OwnedHandler[] = this.ngxs.handlers.of(type),
    dispatch?: Dispatch,
  ): boolean {
    if (this.runsHere(type)) return true;
    return (
      handlers.length > 0 &&
      handlers.every(({ slice }) => this.locality.isLocalSlice(slice)) &&
      !this.isForHost(type) &&
      !(dispatch && this.overruled.has(dispatch))
    );
  }
}
