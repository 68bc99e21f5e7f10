/*
 * Two simulations with one oracle. Each write has a number. At the end it is in the state exactly once, or its
 * window was told of a loss, or its window has crashed before any flush vouched for it.
 */

import assert from 'node:assert/strict';
import { setImmediate as endOfMicrotasks } from 'node:timers/promises';
import { FaultyDisk } from './faulty-disk';
import { LogWindow } from './log-window';
import { Network } from './network';
import { type Random, seededRandom } from './random';
import { VirtualClock } from './virtual-clock';
import { VirtualElection } from './virtual-election';

const FAULTY_MS = 10_000;
const SETTLING_MS = 60_000;

abstract class LogSimulation {
  abstract readonly seen: Record<string, number>;

  protected readonly random: Random;
  protected readonly clock = new VirtualClock();
  protected readonly network = new Network(this.clock, false);
  protected readonly windows: LogWindow[] = [];
  protected readonly open = new Set<LogWindow>();
  protected disk?: FaultyDisk;

  private readonly flushed = new Set<string>();
  /** The forwarded actions that have completed, with the window of each. */
  private readonly completed = new Map<string, LogWindow>();
  private readonly runs = new Set<string>();
  private actions = 0;
  private violation?: string;

  constructor(seed: number) {
    this.random = seededRandom(seed);
  }

  async run() {
    const { clock, random } = this;
    await this.begin();
    const end = clock.now() + FAULTY_MS;
    while (clock.now() < end && !this.violation) {
      await this.step();
      await this.advance(random.pick([0, 0, 5, 40, 250]));
    }
    this.heal();
    await this.settle();
    assert(!this.violation, this.violation);
    this.checkEnding();
    return this;
  }

  protected abstract begin(): Promise<void>;
  protected abstract step(): Promise<void> | void;

  protected heal() {
    this.network.route = () => [1];
    if (this.disk) this.disk.isFaulty = false;
  }

  protected useDisk(isFaulty: boolean) {
    this.disk = new FaultyDisk(this.clock, this.random, {}, () => undefined);
    this.disk.isFaulty = isFaulty;
  }

  protected createWindow() {
    const { clock, network, disk } = this;
    const window = new LogWindow(`window${this.windows.length}`, {
      clock,
      network,
      disk,
      check: this.check,
      ran: (key) => {
        this.check(!this.runs.has(key), `${key} ran twice`);
        this.runs.add(key);
      },
    });
    this.windows.push(window);
    this.open.add(window);
    return window;
  }

  /** A write, a forwarded action or a flush. */
  protected work(window: LogWindow) {
    const roll = this.random.float();
    if (roll < 0.75) window.write();
    else if (roll < 0.9 && !window.isHost) this.dispatch(window);
    else void this.flush(window);
  }

  /** The saver is asynchronous, so its microtasks run after each timer. */
  protected async advance(ms: number, isOver = () => false) {
    const end = this.clock.now() + ms;
    do {
      this.clock.endTask();
      await endOfMicrotasks();
      this.clock.endTask();
    } while (!isOver() && this.clock.runNextTimer(end));
  }

  private readonly check = (holds: boolean, violation: string) => {
    if (!holds) this.violation ??= violation;
  };

  private dispatch(window: LogWindow) {
    const key = `action ${this.actions++}`;
    window.writer.send();
    window.child.endpoint.dispatch({ type: key, fields: { key } }, ({ status }) => {
      if (status === 'done') this.completed.set(key, window);
    });
  }

  private async flush(window: LogWindow) {
    const actions = [...this.completed].filter(([, owner]) => owner === window);
    const isLost = (key: string) =>
      window.errors.some(({ message }) => message.includes(`"${key}"`));
    const kept = [...window.written, ...actions.map(([key]) => key).filter((key) => !isLost(key))];
    try {
      await window.flush();
    } catch {
      return false;
    }
    if (this.disk) for (const id of kept) this.flushed.add(id);
    return true;
  }

  /** Each window flushes until that works, and then until it has what the others have flushed. */
  private async settle() {
    for (const window of [...this.open, ...this.open].filter(({ isHost }) => !isHost)) {
      let isDone: boolean | undefined = false;
      for (let tries = 0; !isDone && tries < 10; tries++) {
        isDone = undefined;
        void this.flush(window).then((result) => (isDone = result));
        await this.advance(SETTLING_MS, () => isDone !== undefined);
      }
      this.check(!!isDone, `${window.name} cannot flush on a sound network`);
    }
    await this.advance(3000);
  }

  private checkEnding() {
    const { state } = [...this.open].find(({ isHost }) => isHost)!;
    const idsOf = (rows: any[]) => rows.map(({ id }) => id);
    const present = new Set([...idsOf(state.rows), ...state.effects]);
    assert.equal(present.size, state.rows.length + state.effects.length, 'a write counted twice');
    for (const id of this.flushed) assert(present.has(id), `${id} was flushed, and is lost`);

    for (const { name, written, errors } of this.windows.filter((one) => one.isAlive)) {
      const lost = written.find((id) => !present.has(id));
      assert(!lost, `${lost} is lost in silence`);
      assert.equal(state.latest[name], written.at(-1), `a write of ${name} counted twice`);
      const unexpected = errors.filter(({ code }) => !['host-lost', 'no-host'].includes(code));
      assert.deepEqual(unexpected, []);
    }
    for (const [key, window] of this.completed) {
      const isTold = window.errors.some(({ message }) => message.includes(`"${key}"`));
      if (this.open.has(window)) assert.equal(isTold, !present.has(key), `${key} is misreported`);
      if (isTold && 'lost action' in this.seen) this.seen['lost action']++;
    }
    for (const window of this.open) {
      assert.deepEqual(window.state, state, `${window.name} drifted`);
      assert.equal(window.child.endpoint.log.unsaved.size, 0, `${window.name} keeps a saved entry`);
    }
  }
}

/** Children of a server that crashes, often between confirming and saving, on a faulty network and disk. */
export class CrashSimulation extends LogSimulation {
  readonly seen = { 'crash before a save': 0, 'orderly stop': 0, 'lost action': 0 };

  private server!: LogWindow;
  private children: LogWindow[] = [];

  protected async begin() {
    const { random } = this;
    const [loss, jitter] = [random.pick([0, 0.1, 0.3]), random.pick([2, 30, 300])];
    this.network.route = () =>
      Array.from({ length: random.chance(loss) ? 0 : random.pick([1, 1, 1, 2]) }, () =>
        random.below(jitter),
      );
    this.useDisk(random.chance(0.5));
    this.startServer();
    this.children = [1, 2, 3].map(() => this.createWindow());
    for (const child of this.children) child.startAsChild();
    await this.advance(500);
  }

  protected step() {
    const { random, server, children } = this;
    if (random.chance(0.96)) return this.work(random.pick(children));
    this.open.delete(server);
    if (random.chance(0.2)) {
      this.seen['orderly stop']++;
      server.close();
    } else {
      if (children.some(({ child }) => child.endpoint.log.unsaved.size > 0)) {
        this.seen['crash before a save']++;
      }
      server.crash();
    }
    server.isAlive = false;
    this.startServer();
  }

  /** A relay gives a room to its next host only after a while, when no save of the last can still land. */
  private startServer() {
    const server = (this.server = this.createWindow());
    const startWhenIdle = () => {
      if (this.disk!.isIdle) void server.startAsServer();
      else this.clock.after(100, startWhenIdle);
    };
    startWhenIdle();
  }
}

/**
 * Elected tabs that reload with pending writes, and whose host is blocked at times. One tab stays open. The
 * channel keeps the order of messages and loses none, as a `BroadcastChannel` does.
 */
export class ReloadSimulation extends LogSimulation {
  readonly seen = {
    'reload with pending writes': 0,
    'reload of the host': 0,
    'reload while the host is blocked': 0,
    'reload between two hosts': 0,
  };

  private election!: VirtualElection;
  private staying!: LogWindow;
  private blocked?: LogWindow;

  protected async begin() {
    const { random } = this;
    const latency = random.pick([0, 1, 5]);
    this.network.route = () => [latency];
    this.election = new VirtualElection(this.clock, () => latency + 1 + random.below(30));
    if (random.chance(0.5)) this.useDisk(false);
    for (let count = 0; count < 5; count++) this.staying = this.openTab();
    await this.advance(1000);
  }

  protected step() {
    const { random, open, blocked } = this;
    const awake = [...open].filter((tab) => tab !== blocked);
    const host = awake.find(({ isHost }) => isHost);
    const roll = random.float();
    if (roll < 0.8) return this.work(random.pick(awake));
    if (roll < 0.96) return this.reload((random.chance(0.4) && host) || random.pick(awake));
    if (blocked) return this.unblock();
    this.blocked = host;
    if (host) this.network.hold(host.name);
  }

  protected override heal() {
    this.unblock();
    super.heal();
  }

  private unblock() {
    if (this.blocked) this.network.release(this.blocked.name);
    this.blocked = undefined;
  }

  private openTab() {
    const tab = this.createWindow();
    tab.startAsTab(this.election);
    return tab;
  }

  private reload(tab: LogWindow) {
    if (tab === this.staying) return;
    const { seen } = this;
    if (this.random.chance(0.7)) tab.write();
    if (tab.isHost) seen['reload of the host']++;
    else seen['reload with pending writes']++;
    if (this.blocked) seen['reload while the host is blocked']++;
    if (![...this.open].some(({ isHost }) => isHost)) seen['reload between two hosts']++;
    tab.close();
    this.open.delete(tab);
    this.openTab();
  }
}
