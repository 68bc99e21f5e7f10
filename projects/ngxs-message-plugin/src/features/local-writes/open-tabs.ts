/*
 * Tells a tab with no storage, as it starts, whether it is the only one. The election would say so only
 * after the app's first actions. So each open tab keeps an empty note in localStorage.
 *
 * A tab that crashes leaves its note behind. The next tab then waits for the election, as a second tab
 * does, and clears the note when it finds itself alone.
 */

import { inject } from '@angular/core';
import { LocalNotes } from '../../../browser';
import { randomId } from '../../../core';
import { SETTINGS } from '../../context';

export class OpenTabs {
  private readonly settings = inject(SETTINGS);
  private readonly notes = new LocalNotes(
    `ngxs-message-plugin:tabs:${this.settings.broadcastChannelName}:${this.settings.appVersion ?? ''}`,
  );
  private readonly own = this.notes.of(randomId());

  /** Returns whether this is the only tab. Where localStorage is denied, it is not known to be. */
  enter(): boolean {
    const isAlone = this.notes.all().length === 0;
    this.own.write(true);
    return isAlone && this.own.read() === true;
  }

  leave(): void {
    this.own.remove();
  }

  /** A tab that is only starting has lost its note too, and enters again when it knows its role. */
  clear(): void {
    this.notes.clear();
  }
}
