/*
 * A logout often leaves the app, for a login page elsewhere. If every other tab is frozen, none hears of
 * it, and the first to wake would become the host with the old user. So a host that goes leaves its
 * generations in localStorage. They hold the names of slices and times, and nothing of the state.
 */

import { inject } from '@angular/core';
import { LocalNote } from '../../browser';
import {
  type Generations,
  GenerationTracker,
  hasEndedSince,
  type Inheritance,
  isGenerations,
} from '../../core';
import { HostSlices } from '../child';
import { SETTINGS } from '../context';

/** For tabs with no persistence. A stored record has the generations already. */
export class GenerationsNote {
  private readonly note = new LocalNote(
    `ngxs-message-plugin:generations:${inject(SETTINGS).broadcastChannelName}`,
  );
  private readonly generations = inject(GenerationTracker);
  private readonly hostSlices = inject(HostSlices);

  leave(): void {
    const { current } = this.generations;
    if (current.latest > 0) this.note.write(current);
  }

  /** What a tab with no running store to take over starts from, given the logouts that it has missed. */
  applyTo(inheritance: Inheritance): Inheritance {
    const seen = this.generations.current.latest;
    const generations = inheritance.state ? undefined : this.read();
    if (!generations || generations.latest <= seen) return inheritance;
    const { received } = this.hostSlices;
    if (!received) {
      this.generations.lead(generations);
      return inheritance;
    }
    const kept = Object.entries(received).filter(
      ([slice]) => !hasEndedSince(generations, { seen }, slice),
    );
    const history = { ...inheritance.history, dropped: new Set<string>(), generations };
    return { ...inheritance, state: Object.fromEntries(kept), history };
  }

  private read(): Generations | undefined {
    const note = this.note.read();
    return isGenerations(note) ? (note as Generations | undefined) : undefined;
  }
}
