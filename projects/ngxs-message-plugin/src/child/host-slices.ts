import { inject } from '@angular/core';
import type { HostUpdate, State } from '../../core';
import { Locality } from '../context';

/** Knows which of a child's slices are the host's to decide, and what the host has sent of them. */
export class HostSlices {
  /** What the host has sent, once it has. */
  received?: State;
  /** The slices that the present host has dropped, as opposed to never having had them. */
  dropped: ReadonlySet<string> = new Set();
  /**
   * Such a slice has the host's value, or else its declared defaults: never what it held before, which
   * may be the session that a logout has just ended.
   */
  readonly names = new Set<string>();

  private readonly adopted = new Set<string>();
  private readonly locality = inject(Locality);

  /** Returns the part of the host's state that this window shares. */
  receive({ state, history }: HostUpdate): State {
    this.dropped = history.dropped;
    for (const slice of history.slices) {
      if (Object.hasOwn(state, slice) || !this.adopted.has(slice)) this.claim(slice);
    }
    const entries = Object.entries(state).filter(([slice]) => this.names.has(slice));
    this.received = Object.fromEntries(entries);
    return this.received;
  }

  /** The slices stay the host's to decide, and have their defaults until a host sends them. */
  forget(): void {
    this.received &&= {};
    this.dropped = new Set();
  }

  /** Whether the present host has a slice, or has dropped it. */
  isKnownToHost(slice: string): boolean {
    return Object.hasOwn(this.received ?? {}, slice) || this.dropped.has(slice);
  }

  /** Makes a slice the host's to decide, unless it is local. */
  claim(slice: string): void {
    if (!this.locality.isLocalSlice(slice)) this.names.add(slice);
  }

  /** Makes a slice that the present host never had the child's own, from its defaults on. */
  adopt(slice: string): void {
    if (this.names.delete(slice)) this.adopted.add(slice);
  }

  /** Makes every slice this tab's own, and returns those that were the host's. */
  release(): string[] {
    const slices = [...this.names];
    this.names.clear();
    this.adopted.clear();
    this.received = undefined;
    return slices;
  }
}
