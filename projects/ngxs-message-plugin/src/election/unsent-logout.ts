/*
 * A tab may log out and leave its page just as the host has closed. It then has nobody to send the logout
 * to. So it leaves the names of the slices that it has reset in localStorage, and the next host resets them.
 */

import { DestroyRef, inject } from '@angular/core';
import { LocalNote } from '../../browser';
import { GenerationTracker, isObject, type Peer, type Reset, withSlicesOf } from '../../core';
import { ConnectionState, injectLazily, Locality, SETTINGS, STORE_NAME } from '../context';
import { HOST_SIDE } from '../host';
import { Ngxs } from '../ngxs';

const TAB_THAT_LEFT: Peer = { id: 'left' };

export class UnsentLogout {
  private readonly side = injectLazily(HOST_SIDE);
  private readonly state = inject(Ngxs).state;
  private readonly locality = inject(Locality);
  private readonly generations = inject(GenerationTracker);
  private readonly note = new LocalNote(
    `ngxs-message-plugin:unsent-logout:${inject(SETTINGS).broadcastChannelName}:${inject(STORE_NAME)}`,
  );

  constructor() {
    // The next host may have started before the note was left.
    const connection = inject(ConnectionState);
    const stopWatching = this.note.watch(() => {
      if (connection.isHost) this.carryOut();
    });
    inject(DestroyRef).onDestroy(stopWatching);
  }

  leave(reset: Reset): void {
    if (reset.slices.length > 0) this.note.write(reset);
  }

  /** Is called in the host. */
  carryOut(): void {
    const note = this.note.read();
    if (!isObject(note) || !Array.isArray(note['slices'])) return;
    this.note.remove();
    const slices = note['slices'].map(String).filter((slice) => !this.locality.isLocalSlice(slice));
    const { current, defaults } = this.state;
    const others = Object.entries(current).filter(([slice]) => !slices.includes(slice));
    const reset = { slices, endsUser: note['endsUser'] === true };
    this.generations.raise(reset);
    this.side().afterReset(reset, TAB_THAT_LEFT);
    this.state.replace(withSlicesOf(defaults, slices, Object.fromEntries(others)));
  }
}
