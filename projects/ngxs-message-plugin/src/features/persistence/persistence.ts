import { DestroyRef, inject, InjectionToken, NgZone } from '@angular/core';
import { IndexedDbStorage, watchLeaving, whenIdle } from '../../../browser';
import {
  Archive,
  type BuiltInStorage,
  type Inheritance,
  type Progress,
  type SaveBase,
  Saver,
  type State,
  SyncError,
  type TakeOver,
  type TransportMaker,
} from '../../../core';
import {
  ConnectionState,
  LOCAL_FIELDS,
  Locality,
  outsideAngularClock,
  type StateKeeper,
  SETTINGS,
  TYPES,
} from '../../context';
import { DispatchGate, Ngxs } from '../../ngxs';
import { watchEarlyResets } from './early-resets';
import type { PersistenceOptions } from './options';
import { type Restored, Succession } from './succession';

/** `null` where the feature is off. */
export const PERSISTENCE = new InjectionToken<Persistence | null>('PERSISTENCE');

/** Counted in steps, so that a page that was busy with its own start does not blame the storage. */
const READ_TIMEOUT_STEPS = 10;
const STEP_MS = 250;

/** Ties a `Saver` to the store and the page, and reads what it saved. */
export class Persistence implements StateKeeper {
  isSaving = false;
  readonly closed: Promise<SyncError | undefined>;

  private readonly saver: Saver;
  private readonly archive: Archive;
  private readonly storage: BuiltInStorage;
  private readonly succession: Succession;
  /** An action, above all a logout, must act on the stored state and not on the defaults. */
  private readonly gate: DispatchGate;
  /** Which writes the host's state holds, if it takes writes. */
  private progress?: Progress;
  private readonly zone = inject(NgZone);
  private readonly clock = outsideAngularClock();
  private readonly connection = inject(ConnectionState);
  private readonly locality = inject(Locality);
  private readonly localFields = inject(LOCAL_FIELDS);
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
    const report = (error: SyncError): void => connection.reportOnce(error);
    const archive = new Archive({ storage, name, version, migrate, types: inject(TYPES), report });
    const saver = new Saver({
      archive,
      clock: whenIdle(clock),
      state: () => this.sharedOf(state.current),
      progress: () => this.progress && [...this.progress],
      hasSuccessor: role === 'auto',
    });
    this.storage = storage;
    this.archive = archive;
    this.saver = saver;
    this.succession = new Succession({ saver, archive, report, restore: () => this.restore() });

    state.onWrite(() => saver.changed());
    const unwatch = this.zone.runOutsideAngular(() =>
      watchLeaving(
        () => this.startSave(),
        () => this.saveAsPageGoes(),
      ),
    );
    const destroyRef = inject(DestroyRef);
    this.closed = new Promise((resolve) => {
      destroyRef.onDestroy(() => {
        unwatch();
        resolve(this.close());
      });
    });
  }

  skipRestore(): void {
    this.gate.open();
  }

  takeOver(inherited: Inheritance, takeOver: TakeOver, progress?: Progress): void {
    this.succession.prepare(inherited, (inheritance, base, storeName) => {
      const isHost = takeOver(inheritance);
      if (isHost) this.begin(base, progress, storeName);
    });
  }

  stepDown(): void {
    this.saveAsPageGoes();
    void this.saver.stop();
  }

  startSave(): void {
    this.saver.flush();
  }

  saveAsPageGoes(): void {
    this.saver.flush();
    this.storage.part?.();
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
        steps++;
        if (steps < READ_TIMEOUT_STEPS) {
          stopWaiting = this.clock.after(STEP_MS, wait);
          return;
        }
        const message = `The storage has not answered in ${(steps * STEP_MS) / 1000} s.`;
        end({ base: 'unrelated' }, new SyncError('storage', message));
      };
      let stopWaiting = this.clock.after(STEP_MS, wait);
      this.zone
        .runOutsideAngular(() => this.read())
        .then(end, (error: SyncError) => end({}, error));
    });
  }

  /** The host has its state, so actions may run. It saves only if it has a `base`. */
  begin(base?: SaveBase, progress?: Progress, storeName?: string): void {
    // From now on a reset is a change like any other.
    this.afterResets({});
    this.progress = progress;
    this.isSaving = !!base;
    if (base) this.saver.start(base, storeName);
    this.gate.open();
  }

  async save(): Promise<void> {
    // A tab that takes over runs its queued actions, a flush among them, just before it starts to save.
    await this.gate.whenOpen();
    if (this.isSaving) return this.saver.save();
    const message = 'The state is not saved, as this host could not load what is stored.';
    throw this.saver.failure ?? new SyncError('storage', message);
  }

  private async close(): Promise<SyncError | undefined> {
    await this.saver.stop();
    this.storage.close?.();
    return this.saver.failure;
  }

  private sharedOf(state: State): State {
    const entries = Object.entries(this.localFields.omitFrom(state));
    return Object.fromEntries(entries.filter(([slice]) => !this.locality.isLocalSlice(slice)));
  }

  private async read(): Promise<Restored> {
    const record = await this.archive.read();
    const state = record && this.afterResets(this.sharedOf(await this.archive.stateOf(record)));
    return { state, base: { record } };
  }
}
