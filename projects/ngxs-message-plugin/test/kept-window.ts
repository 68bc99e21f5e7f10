import {
  Archive,
  Candidate,
  type Clock,
  type Endpoint,
  type GenerationTracker,
  type KeptStore,
  Replica,
  Schema,
  StorageKeeper,
  type StorageStatus,
  Succession,
} from '../core';
import { GUEST, trackerOn } from './accounts';
import { type FaultyDisk, fromAccount, toAccount } from './faulty-disk';
import { Network } from './network';
import type { Random } from './random';
import { VirtualElection } from './virtual-election';
import type { VirtualClock } from './virtual-clock';
import { TestChild, TestHost } from './world';

/** The windows of one build, which share a channel and have one host at a time. */
export interface Site {
  readonly version: number;
  readonly role: 'elected' | 'standby';
  readonly network: Network;
  /** For standbys this stands for the relay, which gives a room to one host at a time. */
  readonly election: VirtualElection;
  host?: KeptWindow;
  /** A host has begun before it could read, and so was a rival of whoever had saved. */
  hasServedUnread?: boolean;
  heal(): void;
}

interface Surroundings {
  readonly clock: VirtualClock;
  readonly disk: FaultyDisk;
  readonly seen: Record<string, number>;
}

/** A window with the real persistence, over the simplest possible store. */
export class KeptWindow {
  readonly keeper: StorageKeeper;
  /** Since it last became the host. */
  madeAsHost: { rows: string[]; logouts: { user: string; rows: string[] }[] } = {
    rows: [],
    logouts: [],
  };

  private readonly host: TestHost;
  private readonly generations: GenerationTracker;
  private readonly endpoint: Pick<Endpoint, 'start' | 'stop'>;
  private readonly defaults: any;
  private isAlive = true;
  private isClosing = false;
  private hasServed = false;

  static site(version: number, role: Site['role'], clock: VirtualClock, random: Random): Site {
    const network = new Network(clock, false);
    const [loss, jitter] = [random.pick([0, 0.2]), random.pick([2, 100])];
    network.route = () => (random.chance(loss) ? [] : [random.below(jitter)]);
    const election = new VirtualElection(clock, () => random.below(20));
    return { version, role, network, election, heal: () => (network.route = () => [1]) };
  }

  constructor(
    readonly name: string,
    readonly site: Site,
    private readonly surroundings: Surroundings,
  ) {
    const { clock } = surroundings;
    this.generations = trackerOn(clock);
    this.defaults = { account: fromAccount(GUEST, site.version) };
    const transport = site.network.connect({ id: name });
    const options = { clock, generations: this.generations, transport };
    this.host = new TestHost(name, this.defaults, options);
    this.keeper = this.createKeeper(clock);
    this.endpoint =
      site.role === 'elected' ? this.candidate(new TestChild(name, options)) : this.standby();
  }

  get account() {
    return toAccount(this.host.state.account);
  }

  setAccount(account: any, isReset: boolean) {
    const { generations, host, keeper } = this;
    const next = { account: fromAccount(account, this.site.version) };
    const endsUser = generations.endsUser(host.state, next);
    generations.raise({ slices: isReset ? ['account'] : [], endsUser });
    host.set(next);
    keeper.saver.changed();
    if (endsUser) keeper.saver.hurry();
  }

  async flush() {
    await this.host.endpoint.flush();
    await this.keeper.save();
  }

  start() {
    this.endpoint.start();
  }

  freeze() {
    this.endpoint.stop();
  }

  close() {
    this.isClosing = true;
    this.endpoint.stop();
    void this.keeper.close();
  }

  crash() {
    this.isAlive = false;
    this.site.network.unplug(this.name);
    this.close();
  }

  private createKeeper(clock: Clock) {
    const { disk, seen } = this.surroundings;
    const migrate = ({ account }: any) => {
      seen['migration']++;
      return account ? { account: fromAccount(toAccount(account), 2) } : {};
    };
    const { version } = this.site;
    const archive = new Archive({ version, migrate, clones: false, types: [], report: () => {} });
    const schema = new Schema({ archive, store: this.keptStore() });
    return new StorageKeeper({
      replica: new Replica({ schema, now: () => clock.now() }),
      storage: disk.connect(() => this.isAlive),
      name: 'app',
      clock,
      promptClock: clock,
      hasPage: this.site.role === 'elected',
      isClosing: () => this.isClosing,
      untracked: (work) => work(),
      listener: { began: () => this.showStatus(), settled: () => this.showStatus() },
    });
  }

  private keptStore(): KeptStore {
    const { host, generations, defaults } = this;
    return {
      snapshot: () => ({
        state: host.state,
        generations: generations.current,
        progress: [],
        position: host.endpoint.position,
      }),
      take: (snapshot) => {
        generations.lead(snapshot.generations);
        host.set({ ...defaults, ...snapshot.state });
      },
      defaults: () => defaults,
      startingState: () => defaults,
      isShared: () => true,
      beginServing: () => void (this.hasServed = true),
      hasServed: () => this.hasServed,
      endsUser: (before, after) => generations.endsUser(before, after),
    };
  }

  private showStatus() {
    const status: StorageStatus = { ...this.keeper.replica.status, problems: [] };
    if (JSON.stringify(status) === JSON.stringify(this.host.storageStatus)) return;
    this.host.storageStatus = status;
    this.host.endpoint.storageChanged();
  }

  private candidate(child: TestChild) {
    const { host, keeper, generations, site } = this;
    const succession = new Succession(keeper, (error) => {
      throw error;
    });
    child.onWrite = (state) => host.set(state);
    return new Candidate({
      child: child.endpoint,
      host: host.endpoint,
      generations,
      election: site.election,
      observer: child.observer,
      clock: this.surroundings.clock,
      roles: {
        elected: (inheritance, takeOver) => void succession.prepare(inheritance, takeOver),
        host: ({ state, term }) => {
          if (term > 0) this.surroundings.seen['takeover']++;
          host.set({ ...state });
          generations.lead();
          this.becomeHost();
        },
        steppingDown: () => this.stepDown(),
        steppedDown: (view) => generations.expectOnly(view),
      },
    });
  }

  /** It loads as it starts, and may hold its room only much later. */
  private standby() {
    const { keeper, site } = this;
    let leaveRoom: (() => void) | undefined;
    let loaded: Promise<void> | undefined;
    let run: object | undefined;
    const hold = async (thisRun: object) => {
      keeper.roomChanged('held');
      await keeper.beforeServing();
      if (run !== thisRun) return;
      this.surroundings.seen['standby takeover']++;
      this.becomeHost();
    };
    const start = async () => {
      const thisRun = (run = {});
      await (loaded ??= keeper.load().then(() => keeper.whenReady()));
      if (run !== thisRun) return;
      if (this.hasServed) keeper.resume(true);
      else keeper.begin(true);
      const won = () => void hold(thisRun);
      leaveRoom = site.election.enter(this.name, { won, queued() {}, failed() {} });
    };
    const stop = () => {
      run = undefined;
      this.stepDown();
      leaveRoom?.();
    };
    return { start: () => void start(), stop };
  }

  private becomeHost() {
    this.site.host = this;
    this.site.hasServedUnread ||= !this.keeper.saver.isCurrent;
    this.madeAsHost = { rows: [], logouts: [] };
  }

  private stepDown() {
    if (this.site.host === this) this.site.host = undefined;
    this.keeper.stepDown();
  }
}
