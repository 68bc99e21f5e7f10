import { inject } from '@angular/core';
import {
  type ChildStore,
  type HostUpdate,
  type Outcome,
  type PlainAction,
  sameSlices,
  type State,
  withSlicesOf,
} from '../../core';
import { ConnectionState, KnownActions } from '../context';
import { ActionFeed, Ngxs } from '../ngxs';
import { DRAFTS, OWN_WRITES } from './features';
import { HostSlices } from './host-slices';
import { injectResetWarning } from './reset-warning';

/** The NGXS store, as a child sees it: the host's slices laid over the child's own. */
export class NgxsChildStore implements ChildStore {
  private readonly state = inject(Ngxs).state;
  private readonly connection = inject(ConnectionState);
  private readonly hostSlices = inject(HostSlices);
  private readonly ownWrites = inject(OWN_WRITES, { optional: true });
  private readonly drafts = inject(DRAFTS, { optional: true });
  private readonly feed = inject(ActionFeed);
  private readonly knownActions = inject(KnownActions);
  private readonly warnOfReset = injectResetWarning();

  write(update: HostUpdate): void {
    const { hostSlices } = this;
    const earlier = hostSlices.received;
    const state = hostSlices.receive(update);
    if (update.host && update.history.storage?.isLoaded !== false) {
      this.connection.lacksState = false;
    }
    try {
      const resets = this.ownWrites?.receive({ ...update, state });
      this.refresh(resets);
    } catch (error) {
      hostSlices.received = earlier;
      throw error;
    }
    this.warnOfReset?.();
  }

  /** Each shared slice goes back to its defaults, with its local fields. */
  forget(): void {
    const { hostSlices } = this;
    this.ownWrites?.forget();
    hostSlices.forget();
    this.refresh([...hostSlices.names]);
  }

  mirrored(action: PlainAction, outcome: Outcome): void {
    this.feed.show(this.knownActions.restore(action), outcome);
  }

  stopping(): void {
    this.ownWrites?.stopping();
  }

  /**
   * Shows the host's slices, with what the features lay over them.
   * @param resets slices in which what is this window's own starts again from the defaults
   */
  refresh(resets: readonly string[] = []): void {
    const { current, defaults } = this.state;
    const ofHost = resets.filter((slice) => this.hostSlices.names.has(slice));
    const next = this.laidOver(withSlicesOf(defaults, ofHost, current), current);
    if (next !== current) this.state.replace(next);
  }

  /** The host's slices, and the rest of `own`. It is `current` itself if that comes to the same. */
  laidOver(own: State, current: State): State {
    const { received, names } = this.hostSlices;
    if (!received) return own;
    const missing = [...names].filter((slice) => !Object.hasOwn(received, slice));
    const fromHost = withSlicesOf(this.state.defaults, missing, received);
    const withWrites = this.ownWrites?.shown(fromHost, own ?? {}) ?? fromHost;
    const withDrafts = this.drafts?.overlay(withWrites, own) ?? withWrites;
    const local = Object.entries(own ?? {}).filter(([slice]) => !names.has(slice));
    const next = Object.fromEntries([...Object.entries(withDrafts), ...local]);
    return sameSlices(next, current) ? current : next;
  }
}
