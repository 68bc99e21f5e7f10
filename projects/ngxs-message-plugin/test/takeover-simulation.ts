import assert from 'node:assert/strict';
import {
  type Backlog,
  Candidate,
  type GenerationNews,
  type Inheritance,
  type Outcome,
  SyncError,
} from '../core';
import { checkAccount, trackerOn, withRow } from './accounts';
import { type Random, seededRandom } from './random';
import { BLANK, changeAccount, checkNoLocalFieldWasSent, Scribe, takeWrites } from './scribe';
import { VirtualElection } from './virtual-election';
import { TestChild, TestHost, World } from './world';

const FAULTY_MS = 12_000;
const SETTLING_MS = 12_000;

interface Tab {
  readonly name: string;
  readonly child: TestChild;
  readonly host: TestHost;
  readonly endpoint: Candidate;
  readonly scribe: Scribe;
  isHost: boolean;
  /** The effects that this tab has seen since it last started. */
  witnessed: string[];
}

interface Dispatched {
  readonly tab: Tab;
  runs: number;
  outcome?: Outcome;
}

/**
 * One random schedule of tabs that elect a host, and close, crash and freeze, on a channel that
 * drops, repeats and reorders. In half of the schedules, users log in and out. It throws at the first broken promise.
 */
export class TakeoverSimulation {
  readonly seen = {
    takeovers: 0,
    'successor behind': 0,
    'queued action': 0,
    'host-lost': 0,
    'write in a takeover': 0,
    'stale write': 0,
  };

  private readonly random: Random;
  private readonly hasUsers: boolean;
  private readonly world = new World();
  private readonly election: VirtualElection;
  private readonly dispatched = new Map<string, Dispatched>();
  private readonly awake = new Set<Tab>();
  private readonly frozen: Tab[] = [];
  private opened = 0;
  private violation?: string;

  constructor(seed: number) {
    const random = (this.random = seededRandom(seed));
    this.hasUsers = random.chance(0.5);
    const lockDelay = random.pick([2, 60]);
    this.election = new VirtualElection(this.world.clock, () => random.below(lockDelay));
    const [loss, jitter] = [random.pick([0, 0.1, 0.2]), random.pick([1, 30, 300])];
    this.world.network.route = () =>
      Array.from({ length: random.chance(loss) ? 0 : random.pick([1, 1, 1, 2]) }, () =>
        random.below(jitter),
      );
  }

  run() {
    const { clock, network } = this.world;
    for (let count = 0; count < 3; count++) this.open();
    while (clock.now() < FAULTY_MS) {
      this.step();
      clock.advance(this.random.pick([0, 0, 5, 40, 250]));
    }
    network.route = () => [1];
    clock.advance(SETTLING_MS);
    checkNoLocalFieldWasSent(this.world, this.check);
    assert(!this.violation, this.violation);
    this.checkEnding();
    return this;
  }

  private readonly check = (holds: boolean, violation: string) => {
    if (!holds) this.violation ??= violation;
  };

  private step() {
    const { random, awake } = this;
    const tabs = [...awake];
    const victim = (random.chance(0.6) && tabs.find(({ isHost }) => isHost)) || random.pick(tabs);
    const roll = random.float();
    if (roll < 0.5) this.dispatch(random.pick(tabs));
    else if (roll < 0.75 && this.hasUsers) this.useAccount(random.pick(tabs));
    else if (roll < 0.9) this.write(random.pick(tabs));
    else if (roll < 0.95 && awake.size > 1) this.remove(victim);
    else if (awake.size < 5) this.wake(this.frozen.pop() ?? this.open());
  }

  private open() {
    const { clock, network } = this.world;
    const name = `tab${this.opened++}`;
    const generations = trackerOn(clock);
    const options = { clock, generations, transport: network.connect({ id: name }) };
    const child = new TestChild(name, options);
    const host = new TestHost(name, { ...BLANK, effects: [] }, options);
    const scribe = new Scribe(child, clock, this.random, this.check);
    const commit = (slices: object, endsUser?: boolean) => {
      if (endsUser) scribe.beginAgain();
      host.set(slices);
      scribe.show(host.state);
    };
    takeWrites(host, commit, this.check);
    const endpoint = new Candidate({
      child: child.endpoint,
      host: host.endpoint,
      generations,
      election: this.election,
      observer: child.observer,
      clock,
      roles: {
        steppedDown: (view) => {
          tab.isHost = false;
          const history = {
            ...child.endpoint.follower.mirror.history,
            progress: host.ledger.progress,
            generations: generations.current,
          };
          generations.expectOnly(view);
          scribe.received({ state: view, history });
        },
        host: (...takeover) => this.promote(tab, ...takeover),
      },
    });
    const tab: Tab = { name, child, host, endpoint, scribe, isHost: false, witnessed: [] };
    child.onWrite = (state, update) => {
      this.witness(tab, state);
      scribe.received(update);
    };
    host.handle = ({ key, user }, settle) => {
      this.check(++this.dispatched.get(key)!.runs === 1, `${key} ran twice`);
      const account = withRow(host.state.account, key, user);
      commit({ effects: [...host.state.effects, key], account });
      this.witness(tab, host.state);
      settle({ status: 'done' });
    };
    this.wake(tab);
    return tab;
  }

  private wake(tab: Tab) {
    if (this.awake.has(tab)) return;
    this.awake.add(tab);
    if (tab.scribe.state !== BLANK) tab.scribe.beginAgain();
    tab.witnessed = [];
    tab.endpoint.start();
    // A response that has waited for a frozen tab is written before the host is heard from.
    if (this.hasUsers) this.useAccount(tab);
  }

  private remove(tab: Tab) {
    this.awake.delete(tab);
    const how = this.random.pick(['close', 'crash', 'freeze']);
    if (how === 'crash') this.world.network.unplug(tab.name);
    if (how === 'freeze') this.frozen.push(tab);
    tab.endpoint.stop();
  }

  private promote(
    tab: Tab,
    { state, history }: Inheritance,
    { unsent, carried }: Backlog,
    news?: GenerationNews,
  ) {
    const inherited: any = state;
    this.check(![...this.awake].some(({ isHost }) => isHost), 'there are two hosts');
    tab.isHost = true;
    if (inherited) this.seen.takeovers++;
    if (inherited?.effects.length > tab.witnessed.length) this.seen['successor behind']++;
    const { scribe } = tab;
    const { generations } = tab.host;
    if (inherited) scribe.received({ state: inherited, history, news });
    if (inherited && [...this.awake].some((other) => other.scribe.pending > 0))
      this.seen['write in a takeover']++;
    generations.lead();
    tab.host.ledger.inherit(scribe.writer.becomeHost());
    const { notes, account, merged } = scribe.state;
    tab.host.set({ ...inherited, notes, account, merged });
    checkAccount(tab.host.state, tab.name, this.check);
    this.witness(tab, tab.host.state);
    tab.host.endpoint.mergeLeftEntries(carried);
    for (const [request, settle] of unsent) {
      this.seen['queued action']++;
      tab.host.run(request, { id: tab.name }, (outcome: any) =>
        settle(outcome.status === 'refused' ? { ...outcome, status: 'failed' } : outcome),
      );
    }
  }

  private witness(tab: Tab, { effects }: any) {
    const lost = tab.witnessed.find((key, index) => effects[index] !== key);
    this.check(!lost, `${tab.name} saw ${lost}, which was then lost`);
    tab.witnessed = effects;
  }

  private write({ isHost, host, scribe }: Tab) {
    if (!isHost) return scribe.write();
    host.set({ notes: scribe.next().notes });
    scribe.show(host.state);
  }

  private useAccount({ isHost, host, scribe }: Tab) {
    if (!isHost) return scribe.useAccount();
    host.set({ account: changeAccount(host, scribe.nextAccount()) });
    scribe.show(host.state);
  }

  private dispatch(tab: Tab) {
    tab.scribe.writer.send();
    const key = `action${this.dispatched.size}`;
    const action: Dispatched = { tab, runs: 0 };
    this.dispatched.set(key, action);
    const settle = (outcome: Outcome) => {
      this.check(!action.outcome, `${key} settled twice`);
      this.check(outcome.status !== 'done' || tab.witnessed.includes(key), `${key} had no effect`);
      action.outcome = outcome;
    };
    const fields = { key, user: tab.scribe.state.account.user };
    if (tab.isHost) tab.host.handle(fields, settle);
    else tab.child.endpoint.dispatch({ type: 'Test', fields }, settle);
  }

  private checkEnding() {
    for (const [key, { tab, runs, outcome }] of this.dispatched) {
      assert(outcome || !this.awake.has(tab), `${key} never settled`);
      if (outcome?.status !== 'failed') continue;
      const { error } = outcome;
      assert(error instanceof SyncError && (error.mayHaveRun || runs === 0), `${key} did run`);
      if (error.code === 'host-lost') this.seen['host-lost']++;
    }

    const tabs = [...this.awake];
    const hosts = tabs.filter(({ isHost }) => isHost);
    assert.equal(hosts.length, 1, 'there is no host');
    assert.equal(hosts[0].host.peers.length, tabs.length - 1, 'the host has the wrong peers');
    for (const { name, witnessed, host, scribe } of tabs) {
      assert.deepEqual(
        [scribe.state.notes, scribe.pending],
        [hosts[0].host.state.notes, 0],
        `${name} drifted`,
      );
      assert.deepEqual(witnessed, hosts[0].witnessed, `${name} drifted`);
      assert.deepEqual(scribe.state.account, hosts[0].host.state.account, `${name} drifted`);
      assert.deepEqual(host.errors, []);
      this.seen['stale write'] += scribe.staleWrites;
    }

    for (const { endpoint } of tabs) endpoint.stop();
    this.world.clock.advance(100);
    assert.equal(this.world.clock.pendingTimers, 0, 'a timer outlived its tab');
  }
}
