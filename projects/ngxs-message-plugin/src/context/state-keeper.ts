import { InjectionToken } from '@angular/core';
import type { Inheritance, Progress, SyncError, TakeOver } from '../../core';

/** What the roles need of a feature that stores the state. */
export interface StateKeeper {
  /** The state outlives this window, even with no peer. */
  readonly isSaving: boolean;
  /** Resolves after the app is destroyed, with the reason if its last save failed. */
  readonly closed: Promise<SyncError | undefined>;
  /** This tab will not start from the storage for now, so nothing has to wait for that. */
  skipRestore(): void;
  /**
   * Adds the stored state to what an elected tab starts from, has it take over, and starts to save.
   * @param progress which writes this tab's state holds from then on
   */
  takeOver(inheritance: Inheritance, takeOver: TakeOver, progress?: Progress): void;
  /** Saves once more, as this tab stops being the host. */
  stepDown(): void;
  /** Hands the present state to the storage within this call. */
  startSave(): void;
  /** Resolves when the present state is saved, and rejects with a `SyncError` if it cannot be. */
  save(): Promise<void>;
}

/** `null` in an app that stores nothing. */
export const STATE_KEEPER = new InjectionToken<StateKeeper | null>('STATE_KEEPER', {
  factory: () => null,
});
