import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { type Outcome, SyncError } from '../core';
import { checkAccount, nextAccount, trackerOn, withRow } from './accounts';
import { type Random, seededRandom } from './random';
import { BLANK, changeAccount, checkNoLocalFieldWasSent, Scribe, takeWrites } from './scribe';
import { type TestChild, type TestHost, World } from './world';

const FAULTY_MS = 20_000;
const CONVERGENCE_MS = 5000;
const LONGEST_HANDLER_MS = 12_000;

interface Dispatched {
  readonly key: string;
  readonly child: TestChild;
  readonly order: number;
  readonly ending: Outcome['status'];
  /** Its child's count of writes when it was dispatched. */
  readonly after: [name: string, count: number];
  runs: number;
  settles: number;
}

/**
 * One random schedule of a host and its children over a faulty network. It throws at the first
 * broken promise. In a mild schedule the host lives and no outage outlasts `dispatchTimeout`, so
 * every action must also succeed. In some of the others, users log in and out.
 */
export class Simulation {
  readonly seen = {
    done: 0,
    failed: 0,
    cancelled: 0,
    timeout: 0,
    'host-lost': 0,
    conflict: 0,
    'folded write': 0,
    'stale write': 0,
    'frozen child': 0,
  };

  private readonly random: Random;
  private readonly world: World;
  private readonly mild: boolean;
  private readonly hasUsers: boolean;
  private readonly dispatchTimeout: number;
  private readonly history = new Map<string, unknown>();
  private readonly dispatched = new Map<string, Dispatched>();
  private readonly neverRan: Dispatched[] = [];
  private readonly cutUntil = new Map<string, number>();
  private readonly children = new Set<TestChild>();
  private readonly scribes = new Map<TestChild, Scribe>();
  private host!: TestHost;
  private healed = false;
  private hostsLost = 0;
  private hasFrozen = false;
  private violation?: string;

  constructor(seed: number) {
    this.random = seededRandom(seed);
    this.world = new World(this.random.chance(0.5));
    this.mild = this.random.chance(0.35);
    this.hasUsers = !this.mild && this.random.chance(0.6);
    this.dispatchTimeout = this.mild ? 60_000 : this.random.pick([1500, 10_000]);
  }

  run() {
    try {
      this.play();
    } finally {
      assert(!this.violation, this.violation);
    }
    return this;
  }

  /** For checks made inside a store's callback, where the endpoint would catch a throw. */
  private readonly check = (holds: boolean, violation: string) => {
    if (!holds) this.violation ??= violation;
  };

  private play() {
    const { clock } = this.world;
    this.breakNetwork();
    this.startChild();
    clock.advance(this.random.below(1500));
    this.startHost();
    this.startChild();
    while (clock.now() < FAULTY_MS) {
      this.step();
      clock.advance(this.random.pick([0, 0, 5, 40, 200, 900]));
    }

    // Each frozen child wakes.
    clock.advance(3000);
    this.healed = true;
    const { version } = this.host.state;
    clock.advance(CONVERGENCE_MS);
    for (const { name, state, status } of this.children) {
      const converged = state?.host === this.host.name && state.version >= version;
      assert(converged && status === 'synced', `${name} did not converge`);
    }

    clock.advance(LONGEST_HANDLER_MS + 2 * CONVERGENCE_MS);
    checkNoLocalFieldWasSent(this.world, this.check);
    this.checkEnding();
  }

  private breakNetwork() {
    const { random, world } = this;
    const loss = random.pick(this.mild ? [0, 0.1, 0.25] : [0, 0.1, 0.3, 0.6]);
    const repeats = random.pick([0, 0.1, 0.4]);
    const jitter = random.pick([1, 30, 400]);
    const delay = () => 1 + random.below(random.chance(0.02) ? 10 * jitter : jitter);
    const isCut = (end: string) => world.clock.now() < (this.cutUntil.get(end) ?? 0);
    world.network.route = (from, to) => {
      if (this.healed) return [1];
      if (isCut(`from ${from}`) || isCut(`to ${to}`) || random.chance(loss)) return [];
      return random.chance(repeats) ? [delay(), delay()] : [delay()];
    };
  }

  private step() {
    const { random } = this;
    const child = random.pick([...this.children]);
    if (this.hasUsers && random.chance(0.4)) return this.useAccount(child);
    const roll = random.float();
    if (roll < 0.3) this.dispatch(child);
    else if (roll < 0.6) this.write(child);
    else if (roll < 0.85) this.change(this.host);
    else if (roll < 0.91) this.partition(random.pick([child, this.host]).name);
    else if (roll < 0.94) this.addChild();
    else if (roll < 0.96) this.restartChild(child);
    else if (roll < 0.97) random.pick([child, this.host]).endpoint.refresh();
    else if (!this.mild) this.restartHost();
  }

  private useAccount(child: TestChild) {
    const { random, host } = this;
    const roll = random.float();
    if (roll < 0.7) return this.scribes.get(child)!.useAccount();
    if (roll < 0.75) return this.freeze(child);
    const next = nextAccount(host.state.account, `${host.name}_${host.state.version}`, random);
    this.commit(host, { account: changeAccount(host, next) });
  }

  /** As in the back/forward cache. A response that has waited is written before the host is heard from. */
  private freeze(child: TestChild) {
    this.seen['frozen child']++;
    this.hasFrozen = true;
    child.endpoint.stop();
    this.children.delete(child);
    if (this.children.size === 0) this.startChild();
    this.world.clock.after(this.random.below(3000), () => {
      this.children.add(child);
      child.endpoint.start();
      this.scribes.get(child)!.useAccount();
    });
  }

  private partition(name: string) {
    const until = this.world.clock.now() + this.random.below(this.mild ? 7000 : 14_000);
    for (const way of this.random.pick([['from'], ['to'], ['from', 'to']])) {
      this.cutUntil.set(`${way} ${name}`, until);
    }
  }

  private end(endpoint: TestHost | TestChild) {
    if (this.random.chance(0.5)) endpoint.endpoint.stop();
    else this.world.crash(endpoint);
  }

  private restartHost() {
    this.hostsLost++;
    this.end(this.host);
    this.world.clock.advance(this.random.below(2000));
    this.startHost();
  }

  private addChild() {
    if (this.children.size < 4) this.startChild();
  }

  private restartChild(child: TestChild) {
    this.end(child);
    this.children.delete(child);
    this.startChild();
  }

  private startHost() {
    const { random, world } = this;
    const rows = Array.from({ length: 6 }, (_, id) => ({ id, value: 0 }));
    const host = world.host(
      { ...BLANK, rows, effects: {}, version: 0 },
      {
        generations: trackerOn(world.clock),
        debounce: random.pick([0, 100, 700]),
        filter: random.chance(0.5) ? (state) => ({ ...state }) : undefined,
      },
    );
    this.host = host;
    this.commit(host, { host: host.name });
    takeWrites(host, (slices) => this.commit(host, slices), this.check);

    const lastOrder = new Map<TestChild, number>();
    host.handle = ({ key, user }, settle) => {
      const action = this.dispatched.get(key)!;
      this.check(++action.runs === 1, `${key} ran twice`);
      this.check(action.order > (lastOrder.get(action.child) ?? -1), `${key} started out of order`);
      lastOrder.set(action.child, action.order);
      const [name, count] = action.after;
      this.check(
        this.hostsLost > 0 || this.hasUsers || (host.state.notes.counts[name] ?? 0) === count,
        `${key} is out of order with a write`,
      );
      // A logout of its own window's comes after it, and so removes this row.
      this.commit(host, { account: withRow(host.state.account, key, user) });
      const finish = () => {
        this.commit(host, { effects: { ...host.state.effects, [key]: true } });
        settle({ status: action.ending, error: new RangeError(key) } as Outcome);
      };
      if (random.chance(0.7)) finish();
      else world.clock.after(random.below(random.pick([300, LONGEST_HANDLER_MS])), finish);
    };
  }

  private change(host: TestHost) {
    const { random } = this;
    const rows = [...host.state.rows];
    const [row] = rows.splice(random.below(rows.length), 1);
    const id = random.chance(0.2) ? 100 + host.state.version : row.id;
    rows.splice(random.below(rows.length + 1), 0, { id, value: random.below(1000) });
    this.commit(host, { rows });
  }

  private commit(host: TestHost, slices: object) {
    host.set({ ...slices, version: host.state.version + 1 });
    checkAccount(host.state, host.name, this.check);
    this.history.set(`${host.name} ${host.state.version}`, host.state);
  }

  private startChild() {
    const child = this.world.child({
      dispatchTimeout: this.dispatchTimeout,
      generations: trackerOn(this.world.clock),
    });
    this.children.add(child);
    const versions = new Map<string, number>();
    const scribe = new Scribe(child, this.world.clock, this.random, this.check);
    this.scribes.set(child, scribe);
    child.onWrite = (state, update) => {
      // A fixed host that restarts has lost its state.
      if (this.hostsLost > 0 && scribe.state.host !== state.host) scribe.beginAgain();
      scribe.received(update);
      const real = this.history.get(`${state.host} ${state.version}`);
      this.check(isDeepStrictEqual(state, real), `${child.name} holds a state that no host had`);
      this.check(
        state.version >= (versions.get(state.host) ?? 0),
        `${child.name} stepped backwards`,
      );
      versions.set(state.host, state.version);
    };
  }

  private write(child: TestChild) {
    const scribe = this.scribes.get(child)!;
    scribe.write();
    if (scribe.pending > 2) this.seen['folded write']++;
  }

  private dispatch(child: TestChild) {
    const scribe = this.scribes.get(child)!;
    scribe.writer.send();
    const order = this.dispatched.size;
    const key = `action${order}`;
    const ending = this.random.pick(['done', 'done', 'done', 'failed', 'cancelled'] as const);
    const action: Dispatched = {
      key,
      child,
      order,
      ending,
      runs: 0,
      settles: 0,
      after: scribe.latest(),
    };
    this.dispatched.set(key, action);
    child.endpoint.dispatch(
      { type: 'Test', fields: { key, user: scribe.state.account.user } },
      (outcome) => this.settled(action, outcome),
    );
  }

  private settled(action: Dispatched, outcome: Outcome) {
    const { key, child } = action;
    assert(++action.settles === 1, `${key} settled twice`);
    const error = outcome.status === 'failed' ? outcome.error : undefined;
    if (error instanceof SyncError) {
      assert(!this.mild, `${key} failed with ${error.code} on a living host`);
      if (!error.mayHaveRun) this.neverRan.push(action);
      if (error.code === 'conflict' && this.hasUsers) return;
      const mayBeLost = this.hostsLost > 0 || this.hasFrozen;
      assert(error.code === 'timeout' || (error.code === 'host-lost' && mayBeLost));
      this.seen[error.code]++;
      return;
    }
    assert.equal(outcome.status, action.ending, `${key} ended differently in the child`);
    assert(child.state.effects[key], `${key} settled before its effects arrived`);
    if (error) assert(error instanceof RangeError && error.message === key);
    this.seen[outcome.status]++;
  }

  private checkEnding() {
    for (const { key, runs } of this.neverRan)
      assert(runs === 0, `${key} ran, though told it did not`);
    for (const { key, child, settles } of this.dispatched.values()) {
      assert(settles === 1 || !this.children.has(child), `${key} never settled`);
    }
    for (const child of this.children) {
      const { state, pending, conflicts, staleWrites } = this.scribes.get(child)!;
      assert.deepEqual(
        [child.state, state, pending],
        [this.host.state, this.host.state, 0],
        `${child.name} drifted`,
      );
      this.seen.conflict += conflicts;
      this.seen['stale write'] += staleWrites;
      assert.deepEqual(
        child.errors.filter(({ code }) => code !== 'no-host'),
        [],
      );
    }
    assert.equal(this.host.peers.length, this.children.size, 'the host lists a stale peer');

    for (const { endpoint } of [this.host, ...this.children]) endpoint.stop();
    this.world.clock.advance(10);
    assert.equal(this.world.clock.pendingTimers, 0, 'a timer outlived its endpoint');
  }
}
