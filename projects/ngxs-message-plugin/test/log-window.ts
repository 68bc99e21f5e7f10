import {
  Archive,
  Candidate,
  type Election,
  GenerationTracker,
  type KeptStore,
  Ledger,
  NO_GENERATIONS,
  NO_RESET,
  Replica,
  Schema,
  StorageKeeper,
  Succession,
  type SyncError,
  WriteMerger,
  Writer,
} from '../core';
import { decodeEntry } from '../core/protocol/entry-codec';
import type { FaultyDisk } from './faulty-disk';
import type { Network } from './network';
import type { VirtualClock } from './virtual-clock';
import { TestChild, TestHost } from './world';

/**
 * `rows` gains a row with each write. `latest` has the id of each writer's last row, so an old write that is made
 * again shows there. `merged` lists the entries that hosts have merged into this very state.
 */
export const EMPTY = { rows: [], latest: {}, merged: [], effects: [] };

export interface Surroundings {
  readonly clock: VirtualClock;
  readonly network: Network;
  /** There is none in a schedule with no persistence. */
  readonly disk?: FaultyDisk;
  check(holds: boolean, violation: string): void;
  ran(key: string): void;
}

/** A window with the real log, ledger and persistence, over the simplest possible store. */
export class LogWindow {
  readonly host: TestHost;
  readonly child: TestChild;
  readonly writer: Writer;
  readonly keeper?: StorageKeeper;
  isHost = false;
  isAlive = true;
  /** The ids of its writes, in order. */
  readonly written: string[] = [];

  private readonly generations: GenerationTracker;
  private endpoint: { stop(): void; flush(): Promise<void> };
  private view: any = EMPTY;
  private hasServed = false;

  constructor(
    readonly name: string,
    private readonly surroundings: Surroundings,
  ) {
    const { clock, network, disk } = surroundings;
    const generations = (this.generations = new GenerationTracker({ now: () => clock.now() }));
    const options = { clock, generations, transport: network.connect({ id: name }) };
    this.keeper = disk && this.createKeeper(disk);
    this.host = new TestHost(name, EMPTY, { ...options, ledger: this.createLedger() });
    this.child = new TestChild(name, options);
    this.endpoint = this.host.endpoint;
    this.writer = new Writer({
      clock,
      generations,
      channel: () => this.child.endpoint,
      defaults: () => EMPTY,
      report: (error) => this.errors.push(error),
      onChange: () => this.refresh(),
      onPending: () => undefined,
    });
    this.writer.attach();
    this.child.onStop = () => this.writer.send();
    this.child.onWrite = (_, update) => {
      this.writer.receive(update);
      this.refresh();
    };
    this.serve();
  }

  get state() {
    return this.isHost ? this.host.state : this.view;
  }

  get errors(): SyncError[] {
    return this.child.errors;
  }

  startAsChild() {
    this.endpoint = this.child.endpoint;
    this.child.endpoint.start();
  }

  /** A server serves nobody before it has read. */
  async startAsServer() {
    const { keeper, host } = this;

    await keeper!.load();
    while (this.isAlive && !keeper!.saver.isCurrent) await keeper!.saver.nextOutcome();
    if (!this.isAlive) return;
    this.isHost = true;
    keeper!.begin();
    host.endpoint.start();
  }

  startAsTab(election: Election) {
    const { child, host, keeper, generations, writer } = this;
    const succession = keeper && new Succession(keeper, () => undefined);
    const candidate = new Candidate({
      child: child.endpoint,
      host: host.endpoint,
      generations,
      election,
      observer: child.observer,
      clock: this.surroundings.clock,
      roles: {
        elected: (inheritance, takeOver) =>
          succession ? void succession.prepare(inheritance, takeOver) : takeOver(inheritance),
        host: ({ state, history }, { unsent, carried }, news) => {
          if (state) child.onWrite!(state, { state, history, news });
          generations.lead();
          host.ledger.inherit(writer.becomeHost());
          host.set(this.view);
          this.isHost = true;
          host.endpoint.mergeLeftEntries(carried);
          for (const [request, settle] of unsent) host.run(request, { id: 'self' }, settle as any);
        },
        leaving: () => writer.send(),
        steppingDown: () => keeper?.stepDown(),
        steppedDown: () => (this.isHost = false),
      },
    });
    this.endpoint = candidate;
    candidate.start();
  }

  write() {
    const id = `${this.name} ${this.written.length + 1}`;
    const before = this.state;
    const slices = {
      rows: [...before.rows, { id }],
      latest: { ...before.latest, [this.name]: id },
    };
    this.written.push(id);
    if (this.isHost) return this.commit(slices);
    this.view = { ...before, ...slices };
    this.writer.write({ before, after: this.view, slices: ['rows', 'latest'], reset: NO_RESET });
  }

  async flush() {
    this.writer.send();
    await this.endpoint.flush();
    if (this.isHost) await this.keeper?.save();
  }

  close() {
    this.endpoint.stop();
    void this.keeper?.close();
  }

  crash() {
    this.isAlive = false;
    this.surroundings.network.unplug(this.name);
    this.close();
  }

  private refresh() {
    this.view = { ...EMPTY, ...this.writer.viewOver(this.view) };
  }

  private commit(slices: object) {
    this.host.set(slices);
    if (this.keeper?.isSaving) this.keeper.saver.changed();
  }

  private serve() {
    const { host, generations, keeper } = this;
    const { check, ran } = this.surroundings;
    let name = '';
    const merger = new WriteMerger({
      generations,
      ledger: host.ledger,
      state: () => host.state,
      defaults: () => EMPTY,
      viewFor: (_, state) => state,
      knownSlices: () => ['rows'],
      allows: () => true,
      announce: () => undefined,
      commit: ({ state }) => {
        check(!host.state.merged.includes(name), `entry ${name} counted twice`);
        this.commit({ ...state, merged: [...host.state.merged, name] });
      },
    });
    host.merger = {
      mayWriteAny: () => true,
      merge(encoded, peer) {
        const { entry } = decodeEntry(encoded, undefined);
        name = `${entry.number} of ${entry.by}`;
        return merger.merge(encoded, peer);
      },
    };
    host.handle = ({ key }, settle) => {
      ran(key);
      this.commit({ effects: [...host.state.effects, key] });
      settle({ status: 'done' });
    };
    host.save = keeper && (() => keeper.save());
  }

  private createLedger() {
    const { keeper } = this;
    if (!keeper) return new Ledger();
    return new Ledger({
      get savedProgress() {
        return keeper.replica.savedProgress;
      },
      progressed: () => keeper.isSaving && keeper.saver.changed(),
    });
  }

  private createKeeper(disk: FaultyDisk) {
    const { clock } = this.surroundings;
    const archive = new Archive({ version: 0, clones: false, types: [], report: () => undefined });
    const showStatus = () => {
      this.host.storageStatus = { ...this.keeper!.replica.status, problems: [] };
      this.host.endpoint.storageChanged();
    };
    return new StorageKeeper({
      replica: new Replica({ schema: new Schema({ archive, store: this.keptStore() }) }),
      storage: disk.connect(() => this.isAlive),
      name: 'app',
      clock,
      promptClock: clock,
      hasPage: true,
      isClosing: () => !this.isAlive,
      untracked: (work) => work(),
      listener: { began: showStatus, settled: showStatus },
    });
  }

  private keptStore(): KeptStore {
    return {
      snapshot: () => ({
        state: this.host.state,
        generations: NO_GENERATIONS,
        progress: [...this.host.ledger.progress],
        position: this.host.endpoint.position,
      }),
      take: ({ state, progress }) => {
        this.host.set(state);
        this.host.ledger.inherit(progress);
      },
      defaults: () => EMPTY,
      startingState: () => EMPTY,
      isShared: () => true,
      beginServing: () => void (this.hasServed = true),
      hasServed: () => this.hasServed,
      endsUser: () => false,
    };
  }
}
