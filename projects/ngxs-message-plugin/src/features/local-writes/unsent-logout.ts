/*
 * A tab may log out and leave its page at once. It then cannot tell whether the logout has arrived: its host
 * may have just closed, or the storage may be busy. So it notes the names of the slices in localStorage.
 *
 * 1. The logout was lost. The next host finds the note, and resets those slices.
 * 2. The logout has arrived. The host sees that by its generations, and only removes the note.
 */

import { DestroyRef, inject } from '@angular/core';
import {
  GenerationTracker,
  hasEndedSince,
  isNames,
  isObject,
  Job,
  type Peer,
  resetsSlice,
  withSlicesOf,
} from '../../../core';
import { OWN_WRITES } from '../../child';
import {
  ConnectionState,
  injectLazily,
  Locality,
  outsideAngularClock,
  STATE_KEEPER,
} from '../../context';
import type { RoleWatcher } from '../../election';
import { HOST_SIDE } from '../../host';
import { Ngxs } from '../../ngxs';
import { injectUnsentLogoutNote, type NotedLogout } from './unsent-logout-note';

const TAB_THAT_LEFT: Peer = { id: 'left' };

/** How long a host waits for the write, which has all that the tab wrote, before it acts on the note. */
const WRITE_GRACE_MS = 250;

export class UnsentLogout implements RoleWatcher {
  private readonly ownWrites = inject(OWN_WRITES);
  private readonly keeper = inject(STATE_KEEPER);
  private readonly side = injectLazily(HOST_SIDE);
  private readonly state = inject(Ngxs).state;
  private readonly locality = inject(Locality);
  private readonly connection = inject(ConnectionState);
  private readonly generations = inject(GenerationTracker);
  private readonly waiting = new Job(outsideAngularClock(), () => this.carryOut());
  private readonly note = injectUnsentLogoutNote();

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
    this.note.write({ ...reset, writer, number, window, seen, isSent } satisfies NotedLogout);
  }

  leavingAsHost(): void {
    const unsaved = this.keeper?.unsavedReset;
    if (!unsaved) return;
    const { reset, seen } = unsaved;
    this.note.write({ ...reset, seen, isSent: true } satisfies NotedLogout);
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
  private slicesLeftToReset({
    slices,
    kept,
    writer = '',
    number = 1,
    seen,
  }: NotedLogout): string[] {
    const lastWrite = this.side().progress?.get(writer) ?? 0;
    if (lastWrite >= number) return [];
    const known = new Set([...slices, ...Object.keys(this.state.current)]);
    return [...known]
      .filter((slice) => resetsSlice({ slices, kept }, slice) && !this.locality.isLocalSlice(slice))
      .filter((slice) => !hasEndedSince(this.generations.current, seen ?? Infinity, slice));
  }

  private read(): NotedLogout | undefined {
    const note = this.note.read();
    if (!isObject(note)) return undefined;
    const { slices, kept, window = '' } = note;
    const isValid = !!slices && [slices, kept].every(isNames) && typeof window === 'string';
    return isValid ? (note as unknown as NotedLogout) : undefined;
  }
}
