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
  notesOf,
  type Replica,
  type RoomStatus,
  Saver,
  type StateStorage,
  type StorageStatus,
  Succession,
  SyncError,
  type TakeOver,
  type TransportMaker,
} from '../../../core';
import {
  ConnectionState,
  isHeadless,
  type KeptHost,
  Locality,
  outsideAngularClock,
  SETTINGS,
  type StateKeeper,
} from '../../context';
import { DispatchGate, Ngxs } from '../../ngxs';
import { boundedWait } from './bounded-wait';
import { type CheckedOptions, createReplica } from './create-replica';
import { KeptNgxsStore } from './kept-ngxs-store';
import { StorageProblems } from './storage-problems';

/** `null` where the feature is off. */
export const PERSISTENCE = new InjectionToken<Persistence | null>('PERSISTENCE');

/** How long a page stays blank for the storage. */
const FIRST_WAIT_MS = 2500;
/** How long a host that has a state keeps a new window waiting, in case another host has saved. */
const LATER_WAIT_MS = 500;

/** Ties a `Saver` to the store, to the role of its window, and to the page. */
export class Persistence implements StateKeeper {
  /** This window is the host. */
  isSaving = false;
  status: StorageStatus | undefined;
  readonly closed: Promise<SyncError | undefined>;

  private readonly zone = inject(NgZone);
  private readonly clock = outsideAngularClock();
  private readonly connection = inject(ConnectionState);
  private readonly hasPage = !isHeadless();
  private readonly store = new KeptNgxsStore();
  private readonly problems = new StorageProblems();
  private readonly storage: BuiltInStorage;
  private readonly replica: Replica;
  private readonly saver: Saver;
  private readonly succession: Succession;
  private readonly channel: StorageChannel;
  /** An action, above all a logout, must act on the stored state and not on the defaults. */
  private readonly gate: DispatchGate;
  /** Why this host must not save the store that it has taken over. */
  private obstacle?: SyncError;

  constructor(options: CheckedOptions) {
    const { messageHandler, broadcastChannelName, appVersion } = inject(SETTINGS);
    const { state, dispatches } = inject(Ngxs);
    const locality = inject(Locality);
    const { storeName = broadcastChannelName } = messageHandler as Partial<TransportMaker>;
    const name = options.name ?? storeName;
    const storage = storageFor(name, options.storage);
    const { archive, replica } = createReplica(options, this.store, !!storage.clones);
    const saver = new Saver({
      replica,
      storage,
      name,
      clock: whenIdle(this.clock),
      listener: {
        settled: () => this.showStatus(),
        wrote: () => this.channel.announce(),
        metOtherHost: (record) => this.problems.met(notesOf(record)?.app),
      },
    });
    this.storage = storage;
    this.replica = replica;
    this.saver = saver;
    this.gate = new DispatchGate(dispatches, ({ type }) => locality.isLocalAction(type));
    this.channel = new StorageChannel(name, appVersion, (otherVersion) => {
      this.problems.met(otherVersion);
      void saver.catchUp();
    });
    this.succession = new Succession({
      archive,
      replica,
      saver,
      catchUp: (isRunning) => this.catchUp(isRunning ? LATER_WAIT_MS : FIRST_WAIT_MS),
      begin: (obstacle) => (obstacle ? this.beginWithoutSaving(obstacle) : this.beginAsElected()),
    });

    state.onWrite((write) => {
      if (this.isSaving && (replica.isStored || this.store.isChange(write))) saver.changed();
    });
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

  /** A host with no page serves nobody before this, unless there is no storage at all. */
  get mayServe(): boolean {
    return this.hasPage || this.saver.isCurrent || this.saver.failure?.code === 'unsupported';
  }

  get failure(): SyncError | undefined {
    return this.saver.failure;
  }

  skipRestore(): void {
    this.gate.open();
  }

  takeOver(inheritance: Inheritance, takeOver: TakeOver, host: KeptHost): void {
    this.store.side = host;
    if (inheritance.last) this.store.forgetEarlyReset();
    void this.succession.prepare(inheritance, takeOver, () => this.store.snapshot());
  }

  /** For a fixed host: resolves when the app may go on with its bootstrap. */
  async load(host: KeptHost): Promise<void> {
    this.store.side = host;
    this.zone.runOutsideAngular(() => this.saver.enter('reading'));
    await this.catchUp(FIRST_WAIT_MS);
  }

  /** Resolves when this host may serve, or is closing. */
  async whenReady(): Promise<void> {
    while (!this.mayServe && !this.connection.isClosing) await this.saver.nextOutcome();
  }

  /**
   * This window is the host from now on.
   * @param mustWait it saves only once it holds its room, or its prerendered page is shown
   */
  begin(mustWait = false): void {
    const { saver, replica } = this;
    this.isSaving = true;
    this.obstacle = undefined;
    this.store.beginServing(replica.status.isLoaded);
    replica.release();
    saver.enter(mustWait ? 'reading' : 'saving', saver.isCurrent);
    this.channel.open();
    this.showStatus();
    this.zone.run(() => this.gate.open());
  }

  stepDown(): void {
    if (!this.isSaving) return;
    const { saver, replica } = this;
    const { snapshot } = replica;
    this.isSaving = false;
    replica.hold(() => snapshot);
    this.saveAsPageGoes();
    this.channel.close();
    if (!this.connection.isClosing) saver.retire();
  }

  /** A fixed host's page is back from the back/forward cache. */
  resume(mustWait: boolean): void {
    this.saver.enter('off');
    this.replica.resume();
    this.begin(mustWait);
  }

  roomChanged(status: RoomStatus): void {
    const { saver, replica } = this;
    if (status === 'lost') return saver.enter('reading');
    if (status === 'doubtful') return saver.doubt();
    if (!saver.mayWrite) replica.resume();
    saver.enter('saving');
  }

  beforeServing(): Promise<void> | undefined {
    const { saver } = this;
    if (this.obstacle || (this.mayServe && (saver.failure || !this.replica.canWrite))) {
      return undefined;
    }
    return this.catchUp(LATER_WAIT_MS).then(() => this.whenReady());
  }

  saveSoon(): void {
    this.saver.hurry();
  }

  startSave(): void {
    this.saver.flush();
  }

  async save(): Promise<void> {
    // A tab that takes over runs its queued actions, a flush among them, just before it starts to save.
    await this.gate.whenOpen();
    await Promise.resolve();
    if (this.obstacle) throw this.obstacle;
    await this.saver.save();
  }

  async finish(): Promise<void> {
    this.store.side.host.stopTakingRequests();
    if (this.saver.mayWrite) await this.saver.settle().catch(() => undefined);
  }

  /** Reads the storage. A first load that takes too long is reported, and goes on. */
  private async catchUp(longestMs: number): Promise<void> {
    const { saver, replica } = this;
    const reading = this.zone.runOutsideAngular(() => saver.catchUp());
    const isInTime = await boundedWait(reading, longestMs, this.clock);
    if (isInTime || replica.status.isLoaded || saver.failure || this.connection.isClosing) return;
    const outcome = this.hasPage ? 'The app starts from its defaults' : 'The host serves nobody';
    const message = `The storage has not answered in ${longestMs / 1000} s. ${outcome} until it does.`;
    saver.failure = new SyncError('storage', message);
    this.showStatus();
  }

  private beginAsElected(): void {
    const { replica, store, saver } = this;
    const { state: inherited, generations } = replica.snapshot;
    const own = store.snapshot();
    this.begin();
    // The tab's own unconfirmed writes are a change. The takeover alone is none.
    const isChanged = Object.keys(inherited).some(
      (slice) => !areEqual(inherited[slice], own.state[slice]),
    );
    if (isChanged || replica.isStored || own.generations !== generations) saver.changed();
  }

  private beginWithoutSaving({ error, status }: { error: SyncError; status: StorageStatus }): void {
    this.obstacle = error;
    this.problems.update(error);
    this.status = { ...status, problems: this.problems.all };
    this.gate.open();
  }

  private saveAsPageGoes(): void {
    this.saver.flush();
    this.storage.part?.();
  }

  private showStatus(): void {
    if (this.obstacle || this.connection.isClosing) return;
    this.problems.update(this.saver.failure);
    const status = { ...this.replica.status, problems: this.problems.all };
    if (areEqual(status, this.status)) return;
    this.status = status;
    this.store.side.host.storageChanged();
  }

  private async close(): Promise<SyncError | undefined> {
    const { saver } = this;
    this.stepDown();
    let failure: SyncError | undefined;
    if (saver.mayWrite) {
      await saver.settle().catch((error: SyncError) => {
        // The next host has this one's state, and saves it.
        if (error.code !== 'host-lost') failure = error;
      });
    }
    saver.dispose();
    this.storage.close?.();
    return this.obstacle ?? failure ?? saver.failure;
  }
}

/** Only the two methods of the app's own storage: a `close` of its object is not ours to call. */
function storageFor(name: string, own?: StateStorage): BuiltInStorage {
  if (!own) return new IndexedDbStorage(name);
  return builtInStorageOf(own, name) ?? { read: own.read.bind(own), write: own.write.bind(own) };
}
