/*
 * A tab may log out and leave its page just as the host closes. The logout then reaches nobody, and the tab
 * cannot tell. So a tab that leaves with an unconfirmed logout notes the names of its slices in localStorage.
 *
 * 1. The host has closed. The next host finds the note, and resets those slices.
 * 2. The host lives. It gets both the write and the note, sees that it has that write, and removes the note.
 */

import { DestroyRef, inject } from '@angular/core';
import { LocalNote } from '../../../browser';
import {
  GenerationTracker,
  hasEndedSince,
  isNames,
  isObject,
  Job,
  type Peer,
  type Reset,
  resetsSlice,
  withSlicesOf,
} from '../../../core';
import { OWN_WRITES } from '../../child';
import {
  ConnectionState,
  injectLazily,
  Locality,
  outsideAngularClock,
  SETTINGS,
  STORE_NAME,
} from '../../context';
import type { RoleWatcher } from '../../election';
import { HOST_SIDE } from '../../host';
import { Ngxs } from '../../ngxs';

interface Note extends Reset {
  /** The write that has the logout. */
  readonly writer?: string;
  readonly number?: number;
  /** The tab's name, and the latest generation that it had seen. */
  readonly window?: string;
  readonly seen?: number;
  /** The tab has sent that write to a host too. */
  readonly isSent?: boolean;
}

const TAB_THAT_LEFT: Peer = { id: 'left' };

/** How long a host waits for the write, which has all that the tab wrote, before it acts on the note. */
const WRITE_GRACE_MS = 250;

export class UnsentLogout implements RoleWatcher {
  private readonly ownWrites = inject(OWN_WRITES);
  private readonly side = injectLazily(HOST_SIDE);
  private readonly state = inject(Ngxs).state;
  private readonly locality = inject(Locality);
  private readonly connection = inject(ConnectionState);
  private readonly generations = inject(GenerationTracker);
  private readonly waiting = new Job(outsideAngularClock(), () => this.carryOut());
  private readonly note = new LocalNote(
    `ngxs-message-plugin:unsent-logout:${inject(SETTINGS).broadcastChannelName}:${inject(STORE_NAME)}`,
  );

  constructor() {
    const stopWatching = this.note.watch(() => {
      if (this.read()?.isSent) this.waiting.within(WRITE_GRACE_MS);
      else this.carryOut();
    });
    inject(DestroyRef).onDestroy(() => {
      stopWatching();
      this.waiting.cancel();
    });
  }

  leavingAsChild(isSent: boolean): void {
    const pending = this.ownWrites.pendingReset;
    if (!pending) return;
    const { reset, writer, number } = pending;
    const { window, seen } = this.generations.stamp();
    this.note.write({ ...reset, writer, number, window, seen, isSent } satisfies Note);
  }

  becameHost(): void {
    this.carryOut();
  }

  /** Does nothing in a child. */
  private carryOut(): void {
    const note = this.connection.isHost && !this.connection.isClosing ? this.read() : undefined;
    if (!note) return;
    this.note.remove();
    const slices = this.slicesLeftToReset(note);
    if (slices.length === 0) return;
    const { current, defaults } = this.state;
    const others = Object.entries(current).filter(([slice]) => !slices.includes(slice));
    const reset = { slices, endsUser: note.endsUser };
    this.generations.raise(reset, note.window);
    this.side().afterReset(reset, TAB_THAT_LEFT);
    this.state.replace(withSlicesOf(defaults, slices, Object.fromEntries(others)));
  }

  /** A slice that has had a logout since may hold the next user's data by now. */
  private slicesLeftToReset({ slices, kept, writer = '', number = 1, seen }: Note): string[] {
    const lastWrite = this.side().progress?.get(writer) ?? 0;
    if (lastWrite >= number) return [];
    const known = new Set([...slices, ...Object.keys(this.state.current)]);
    return [...known]
      .filter((slice) => resetsSlice({ slices, kept }, slice) && !this.locality.isLocalSlice(slice))
      .filter((slice) => !hasEndedSince(this.generations.current, seen ?? Infinity, slice));
  }

  private read(): Note | undefined {
    const note = this.note.read();
    if (!isObject(note)) return undefined;
    const { slices, kept, window = '' } = note;
    const isValid = !!slices && [slices, kept].every(isNames) && typeof window === 'string';
    return isValid ? (note as unknown as Note) : undefined;
  }
}
