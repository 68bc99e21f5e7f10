import { DestroyRef, inject, InjectionToken, NgZone } from '@angular/core';
import {
  builtInStorageOf,
  IndexedDbStorage,
  StorageChannel,
  watchLeaving,
  whenIdle,
} from '../../../browser';
import {
  areEqual,
  type BuiltInStorage,
  type Inheritance,
  type KnownState,
  notesOf,
  type ProgressRows,
  type RoomStatus,
  type StateStorage,
  StorageKeeper,
  type StorageStatus,
  Succession,
  type SyncError,
  type TakeOver,
  type TransportMaker,
  type UnsavedReset,
} from '../../../core';
import {
  ConnectionState,
  isHeadless,
  type KeptHost,
  Locality,
  type LogStorage,
  outsideAngularClock,
  SETTINGS,
  type StateKeeper,
} from '../../context';
import { DispatchGate, Ngxs } from '../../ngxs';
import { type CheckedOptions, createReplica } from './create-replica';
import { KeptNgxsStore } from './kept-ngxs-store';
import { StorageProblems } from './storage-problems';

/** `null` where the feature is off. */
export const PERSISTENCE = new InjectionToken<Persistence | null>('PERSISTENCE');

/** Ties a `StorageKeeper` to the NGXS store, to Angular and to the page. */
export class Persistence implements StateKeeper {
  status: StorageStatus | undefined;
  readonly closed: Promise<SyncError | undefined>;
  readonly keeper: StorageKeeper;
  readonly logStorage: LogStorage | undefined;

  private readonly zone = inject(NgZone);
  private readonly connection = inject(ConnectionState);
  private readonly store = new KeptNgxsStore();
  private readonly problems = new StorageProblems();
  private readonly succession: Succession;
  private readonly channel: StorageChannel;
  /** An action, above all a logout, must act on the stored state and not on the defaults. */
  private readonly gate: DispatchGate;
  private shownProgress?: ProgressRows;

  constructor(options: CheckedOptions) {
    const { messageHandler, broadcastChannelName, appVersion } = inject(SETTINGS);
    const { state, dispatches } = inject(Ngxs);
    const locality = inject(Locality);
    const { storeName = broadcastChannelName } = messageHandler as Partial<TransportMaker>;
    const name = options.name ?? storeName;
    const storage = storageFor(name, options.storage);
    const keeper = this.createKeeper(name, storage, options);
    const { schema } = keeper.replica;
    this.keeper = keeper;
    this.logStorage = storage.logNotes && {
      notes: storage.logNotes,
      version: schema.version,
      mask: options.omitted && ((whole) => schema.withOmitted(schema.withoutOmitted(whole), {})),
    };
    this.succession = new Succession(keeper, (error, status) => this.showObstacle(error, status));
    this.gate = new DispatchGate(dispatches, ({ type }) => locality.isLocalAction(type));
    this.channel = new StorageChannel(name, appVersion, (otherVersion) => {
      this.problems.met(otherVersion);
      void keeper.saver.catchUp();
    });
    state.onWrite((write) => {
      if (!keeper.isSaving) return;
      if (keeper.replica.isStored || this.store.isChange(write)) keeper.saver.changed();
    });
    this.closed = this.watchPage();
  }

  get isSaving(): boolean {
    return this.keeper.isSaving;
  }

  get unsavedReset(): UnsavedReset | undefined {
    return this.isSaving ? this.keeper.replica.unsavedReset : undefined;
  }

  get isLoaded(): boolean {
    return this.keeper.replica.status.isLoaded;
  }

  get savedProgress(): ProgressRows {
    return this.keeper.replica.savedProgress;
  }

  progressed(): void {
    if (this.isSaving) this.keeper.saver.changed();
  }

  async peek(host: KeptHost): Promise<KnownState | undefined> {
    this.store.side = host;
    const stored = await this.keeper.peek();
    if (!stored) return undefined;
    const { state, generations } = stored;
    const slices = new Set(Object.keys(state));
    const progress = new Map(stored.progress);
    return { state, history: { slices, dropped: new Set(), progress, generations } };
  }

  disownStore(): void {
    this.store.disown();
  }

  skipRestore(): void {
    this.gate.open();
  }

  takeOver(inheritance: Inheritance, takeOver: TakeOver, host: KeptHost): void {
    this.store.side = host;
    if (inheritance.last) this.disownStore();
    void this.succession.prepare(inheritance, takeOver);
  }

  /** For a fixed host: resolves when the app may go on with its bootstrap. */
  load(host: KeptHost): Promise<void> {
    this.store.side = host;
    return this.keeper.load();
  }

  stepDown(): void {
    this.keeper.stepDown();
    this.channel.close();
  }

  roomChanged(status: RoomStatus): void {
    this.keeper.roomChanged(status);
  }

  beforeServing(): Promise<void> | undefined {
    return this.keeper.beforeServing();
  }

  saveSoon(): void {
    this.keeper.saver.hurry();
  }

  startSave(): void {
    this.keeper.saver.flush();
  }

  async save(): Promise<void> {
    await this.gate.whenOpen();
    await this.keeper.save();
  }

  async finish(): Promise<void> {
    this.store.side.host.stopTakingRequests();
    await this.keeper.saveLastChanges();
  }

  private createKeeper(
    name: string,
    storage: BuiltInStorage,
    options: CheckedOptions,
  ): StorageKeeper {
    const clock = outsideAngularClock();
    return new StorageKeeper({
      replica: createReplica(options, this.store, !!storage.clones),
      storage,
      name,
      clock: whenIdle(clock),
      promptClock: clock,
      hasPage: !isHeadless(),
      isClosing: () => this.connection.isClosing,
      untracked: (work) => this.zone.runOutsideAngular(work),
      listener: {
        began: () => this.began(),
        settled: () => this.showStatus(),
        wrote: () => this.channel.announce(),
        metOtherHost: (record) => this.problems.met(notesOf(record)?.app),
      },
    });
  }

  /** Saves as the page is hidden or left. Resolves when the app is destroyed and its last save has ended. */
  private watchPage(): Promise<SyncError | undefined> {
    const destroyRef = inject(DestroyRef);
    const unwatch = this.zone.runOutsideAngular(() =>
      watchLeaving(
        () => this.startSave(),
        () => this.keeper.saveAsPageGoes(),
      ),
    );
    return new Promise((resolve) => {
      destroyRef.onDestroy(() => {
        unwatch();
        this.stepDown();
        resolve(this.keeper.close());
      });
    });
  }

  private began(): void {
    this.channel.open();
    this.showStatus();
    this.zone.run(() => this.gate.open());
  }

  private showObstacle(error: SyncError, status: StorageStatus): void {
    this.problems.update(error);
    this.status = { ...status, problems: this.problems.all };
    this.gate.open();
  }

  private showStatus(): void {
    const { obstacle, failure, replica } = this.keeper;
    if (obstacle || this.connection.isClosing) return;
    this.problems.update(failure);
    const status = { ...replica.status, problems: this.problems.all };
    if (status.isLoaded) this.connection.lacksState = false;
    const isSameStatus = areEqual(status, this.status);
    if (isSameStatus && this.savedProgress === this.shownProgress) return;
    if (!isSameStatus) this.status = status;
    this.shownProgress = this.savedProgress;
    this.store.side.host.storageChanged();
  }
}

/** Only the two methods of the app's own storage: a `close` of its object is not ours to call. */
function storageFor(name: string, own?: StateStorage): BuiltInStorage {
  if (!own) return new IndexedDbStorage(name);
  return builtInStorageOf(own, name) ?? { read: own.read.bind(own), write: own.write.bind(own) };
}
