import { DestroyRef, inject, InjectionToken, NgZone } from '@angular/core';
import { IndexedDbStorage, watchLeaving, whenIdle } from '../../../browser';
import {
  advance,
  Archive,
  type BuiltInStorage,
  type Footing,
  Saver,
  type State,
  type StoredState,
  SyncError,
  type TransportMaker,
} from '../../../core';
import {
  ConnectionState,
  LOCAL_FIELDS,
  Locality,
  outsideAngularClock,
  type SavedState,
  SETTINGS,
  TYPES,
} from '../../context';
import type { NgxsHostStore } from '../../host';
import { DispatchGate, Ngxs } from '../../ngxs';
import { watchEarlyResets } from './early-resets';
import type { PersistenceOptions } from './options';

/** What a host starts from. With no `footing` it must not save. */
export interface Restored {
  readonly state?: State;
  readonly footing?: Footing;
}

/** Nothing, where the feature is off. */
export const PERSISTENCE = /* @__PURE__ */ new InjectionToken<Persistence | undefined>(
  'PERSISTENCE',
);

/** Counted in steps, so that a page that was busy with its own start does not blame the storage. */
const PATIENCE_STEPS = 10;
const STEP_MS = 250;

/** Ties a `Saver` to the store and the page, and reads what it saved. */
export class Persistence implements SavedState {
  readonly saver: Saver;
  readonly archive: Archive;
  /** An action, above all a logout, must act on the stored state and not on the defaults. */
  readonly gate: DispatchGate;
  /** Saves as the page goes. */
  readonly part: () => void;
  /** There once the host's parts are, which is after the first state. */
  hostStore?: NgxsHostStore;

  private readonly zone = inject(NgZone);
  private readonly clock = outsideAngularClock();
  private readonly connection = inject(ConnectionState);
  private readonly locality = inject(Locality);
  private readonly localFields = inject(LOCAL_FIELDS);
  private isSaving = false;
  private readonly afterResets = watchEarlyResets(inject(Ngxs));

  constructor({ name, version = 0, migrate, storage: own }: PersistenceOptions) {
    const { connection, clock } = this;
    const { role, messageHandler, broadcastChannelName } = inject(SETTINGS);
    const { state, dispatches } = inject(Ngxs);
    name ??= (messageHandler as Partial<TransportMaker>).storeName ?? broadcastChannelName;
    this.gate = new DispatchGate(dispatches, ({ type }) => this.locality.isLocalAction(type));
    // Only the two methods: a `close` of the app's own object is not ours to call.
    const storage: BuiltInStorage = own
      ? { read: own.read.bind(own), write: own.write.bind(own) }
      : new IndexedDbStorage(name);
    const archive = (this.archive = new Archive({
      storage,
      name,
      version,
      migrate,
      types: inject(TYPES),
      report: (error) => connection.reportOnce(error),
    }));
    const saver = (this.saver = new Saver({
      archive,
      clock: whenIdle(clock),
      state: () => this.sharedOf(state.current),
      progress: () => this.hostStore?.writes && [...this.hostStore.writes.progress],
      hasSuccessor: role === 'auto',
    }));

    state.onWrite(() => saver.changed());
    // A SharedWorker ends with its last tab, and gets no other warning.
    connection.onAlone = () => saver.flush();
    this.part = () => {
      saver.flush();
      storage.part?.();
    };
    const unwatch = this.zone.runOutsideAngular(() => watchLeaving(() => saver.flush(), this.part));
    inject(DestroyRef).onDestroy(() => {
      unwatch();
      connection.lastSave = saver.stop().then(() => {
        storage.close?.();
        return saver.failure;
      });
    });
  }

  /** Never rejects, and does not wait long. What went wrong is reported. */
  restore(): Promise<Restored> {
    return new Promise((resolve) => {
      let isOver = false;
      const end = (restored: Restored, error?: SyncError): void => {
        if (isOver) return;
        isOver = true;
        stopWaiting();
        if (this.connection.isClosing) return resolve({});
        if (error) {
          const { code, message, cause } = error;
          const outcome = 'The app starts from its defaults, and leaves what is stored as it is.';
          this.saver.failure = new SyncError(code, `${message} ${outcome}`, { cause });
          this.connection.reportOnce(this.saver.failure);
        }
        resolve(restored);
      };
      let steps = 0;
      const wait = (): void => {
        if (++steps < PATIENCE_STEPS) return void (stopWaiting = this.clock.after(STEP_MS, wait));
        const message = `The storage has not answered in ${(steps * STEP_MS) / 1000} s.`;
        end({ footing: 'unrelated' }, new SyncError('storage', message));
      };
      let stopWaiting = this.clock.after(STEP_MS, wait);
      this.zone
        .runOutsideAngular(() => this.read())
        .then(end, (error: SyncError) => end({}, error));
    });
  }

  /** The state that is restored holds those writes, and no others. */
  takeProgress({ progress }: StoredState): void {
    const own = this.hostStore?.writes?.progress;
    own?.clear();
    if (own) advance(own, progress);
  }

  startSaving(footing?: Footing, storeName?: string): void {
    // From now on a reset is a change like any other.
    this.afterResets({});
    this.isSaving = !!footing;
    if (!footing) return;
    this.connection.isStored = true;
    this.saver.start(footing, storeName);
  }

  async save(): Promise<void> {
    // A tab that takes over runs its queued actions, a flush among them, just before it starts to save.
    await this.gate.whenOpen();
    if (this.isSaving) return this.saver.save();
    const message = 'The state is not saved, as this host could not load what is stored.';
    throw this.saver.failure ?? new SyncError('storage', message);
  }

  private sharedOf(state: State): State {
    const entries = Object.entries(this.localFields.omitFrom(state));
    return Object.fromEntries(entries.filter(([slice]) => !this.locality.isLocalSlice(slice)));
  }

  private async read(): Promise<Restored> {
    const record = await this.archive.read();
    const state = record && this.afterResets(this.sharedOf(await this.archive.stateOf(record)));
    return { state, footing: { record } };
  }
}

export function recordOf({ footing }: Restored): StoredState | undefined {
  return typeof footing === 'object' ? footing.record : undefined;
}
