import { InjectionToken } from '@angular/core';
import type {
  GenerationTracker,
  Host,
  Inheritance,
  KnownState,
  LedgerStorage,
  Notes,
  Peer,
  Progress,
  Reset,
  RoomStatus,
  State,
  StorageStatus,
  SyncError,
  TakeOver,
  UnsavedReset,
} from '../../core';

/** What a feature that stores the state needs of the host. */
export interface KeptHost {
  readonly host: Host;
  readonly generations: GenerationTracker;
  /** Which entries the state holds. */
  readonly progress: Progress;
  /** These slices came from elsewhere, so they do not start again when their classes are loaded. */
  hold(slices: Iterable<string>): void;
  /** Cancels the handlers that a reset ends, but for those of its own window, and has it saved soon. */
  afterReset(reset: Reset, author: Peer): void;
}

/** Where a tab that closes may store the entries of its log. */
export interface LogStorage {
  readonly notes: Notes;
  /** The app's `version`, which the state of those entries has. */
  readonly version: number;
  /** Puts the fields that are never stored back to their defaults, if there are such fields. */
  readonly mask?: (state: State) => State;
}

/** What the roles need of a feature that stores the state. */
export interface StateKeeper extends LedgerStorage {
  /** Only the default storage has one. */
  readonly logStorage: LogStorage | undefined;
  /** This host has taken in what was stored. */
  readonly isLoaded: boolean;
  /** The state outlives this window, even with no peer. */
  readonly isSaving: boolean;
  /** What the children are told. It is another object after each change. */
  readonly status: StorageStatus | undefined;
  readonly unsavedReset: UnsavedReset | undefined;
  /** Resolves after the app is destroyed, with the reason if its last save failed. */
  readonly closed: Promise<SyncError | undefined>;
  /** This tab will not start from the storage for now, so nothing has to wait for that. */
  skipRestore(): void;
  /** The stored state, for a tab whose host is silent. */
  peek(host: KeptHost): Promise<KnownState | undefined>;
  /** What this tab's store holds is another host's state, or writes that its log has. It is not to be saved as it is. */
  disownStore(): void;
  /** Adds the stored state to what an elected tab starts from, has it take over, and starts to save. */
  takeOver(inheritance: Inheritance, takeOver: TakeOver, host: KeptHost): void;
  /** Saves once more, as this tab stops being the host. */
  stepDown(): void;
  roomChanged(status: RoomStatus): void;
  /** Resolves when the host has taken in what another may have stored. */
  beforeServing(): Promise<void> | undefined;
  /** The next save waits for no interval. */
  saveSoon(): void;
  /** Hands the present state to the storage within this call. */
  startSave(): void;
  /** Resolves when the present state is saved, and rejects with a `SyncError` if it cannot be. */
  save(): Promise<void>;
  /** Hears no more children, and resolves when the last save has ended, well or not. */
  finish(): Promise<void>;
}

/** `null` in an app that stores nothing. */
export const STATE_KEEPER = new InjectionToken<StateKeeper | null>('STATE_KEEPER', {
  factory: () => null,
});
