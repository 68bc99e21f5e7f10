import { inject } from '@angular/core';
import {
  type ChildStore,
  type Outcome,
  type PlainAction,
  sameSlices,
  type SliceHistory,
  type State,
  withSlicesOf,
} from '../../core';
import { KnownActions, Locality } from '../context';
import { ActionFeed, Ngxs } from '../ngxs';
import type { OwnWrites } from './own-writes';
import { injectResetWarning } from './reset-warning';

/** Lets a feature show something of the child's own within the host's slices. */
export type Overlay = (fromHost: State, own: State) => State;

/** The NGXS store, as a child sees it: the host's slices laid over the child's own. */
export class NgxsChildStore implements ChildStore {
  readonly overlays: Overlay[] = [];
  ownWrites?: OwnWrites;
  /** What the host has sent, once it has. */
  received?: State;
  /**
   * The slices that a host has ever sent. Such a slice has the host's value, or else its declared
   * defaults: never what it held before, which may be the session that a logout has just ended.
   */
  readonly hostSlices = new Set<string>();
  /** Those that the present host has dropped, as opposed to never having had them. */
  dropped: ReadonlySet<string> = new Set();

  private readonly adopted = new Set<string>();
  private readonly state = inject(Ngxs).state;
  private readonly locality = inject(Locality);
  private readonly feed = inject(ActionFeed);
  private readonly knownActions = inject(KnownActions);
  private readonly warnOfReset = injectResetWarning(this);

  write(state: State, { slices, dropped }: SliceHistory): void {
    this.dropped = dropped;
    const { received, hostSlices } = this;
    for (const key of slices) {
      const isTheHosts = Object.hasOwn(state, key) || !this.adopted.has(key);
      if (isTheHosts && !this.locality.isLocalSlice(key)) hostSlices.add(key);
    }
    this.received = Object.fromEntries(
      Object.entries(state).filter(([key]) => hostSlices.has(key)),
    );
    try {
      this.refresh(this.ownWrites?.received(this.received));
    } catch (error) {
      this.received = received;
      throw error;
    }
    this.warnOfReset?.();
  }

  mirrored(action: PlainAction, outcome: Outcome): void {
    this.feed.show(this.knownActions.restore(action), outcome);
  }

  /** Makes a slice that the present host never had the child's own, from its defaults on. */
  adopt(slice: string): void {
    if (this.hostSlices.delete(slice)) this.adopted.add(slice);
  }

  /**
   * Applies the overlays again.
   * @param resets slices in which what is this window's own starts again from the defaults
   */
  refresh(resets: readonly string[] = []): void {
    const { current, defaults } = this.state;
    const ofHost = resets.filter((slice) => this.hostSlices.has(slice));
    const next = this.laidOver(withSlicesOf(defaults, ofHost, current), current);
    if (next !== current) this.state.replace(next);
  }

  /** The host's slices, and the rest of `own`. It is `current` itself if that comes to the same. */
  laidOver(own: State, current: State): State {
    const { received, hostSlices, state } = this;
    if (!received) return own;
    const missing = [...hostSlices].filter((key) => !Object.hasOwn(received, key));
    const whole = withSlicesOf(state.defaults, missing, received);
    const fromHost = this.ownWrites?.shown(whole, own ?? {}) ?? whole;
    const entries = Object.entries(
      this.overlays.reduce((slices, overlay) => overlay(slices, own), fromHost),
    );
    for (const entry of Object.entries(own ?? {})) {
      if (!hostSlices.has(entry[0])) entries.push(entry);
    }
    const next = Object.fromEntries(entries);
    return sameSlices(next, current) ? current : next;
  }

  /** Leaves the state as it is, for this tab to own. Returns the slices that came from a host. */
  release(): string[] {
    const slices = [...this.hostSlices];
    this.hostSlices.clear();
    this.adopted.clear();
    this.ownWrites?.release();
    this.received = undefined;
    return slices;
  }
}
