import assert from 'node:assert/strict';
import { setImmediate as endOfMicrotasks } from 'node:timers/promises';
import type { StoredState } from '../core';
import { checkAccount, GUEST, nextAccount, withRow } from './accounts';
import { FaultyDisk, statesIn } from './faulty-disk';
import { KeptWindow, type Site } from './kept-window';
import { type Random, seededRandom } from './random';
import { VirtualClock } from './virtual-clock';

const FAULTY_MS = 15_000;
const SETTLING_MS = 40_000;

/**
 * One random schedule of elected tabs and standbys, of one or two versions, on a disk that is slow and
 * fails. It throws at the first broken promise:
 *
 * - A row for which `flush()` has resolved is in every later record, until a logout ends it.
 * - Once a logout is stored, no later record has a row that it ended, and no row is under another user.
 */
export class StorageSimulation {
  readonly seen = {
    flush: 0,
    takeover: 0,
    'standby takeover': 0,
    crash: 0,
    thaw: 0,
    'stored logout': 0,
    'older copy': 0,
    migration: 0,
    'slow read': 0,
    'refused write': 0,
    'failed write': 0,
    'failed write that landed': 0,
  };

  private readonly random: Random;
  private readonly clock = new VirtualClock();
  private readonly disk: FaultyDisk;
  private readonly sites: Site[];
  private readonly hasUsers: boolean;
  private readonly awake = new Set<KeptWindow>();
  private readonly frozen: KeptWindow[] = [];
  /** By row, the time at which it was made. */
  private readonly madeAt = new Map<string, number>();
  private readonly flushed = new Set<string>();
  private readonly logouts: { at: number; user: string; rows: string[] }[] = [];
  private readonly ended = new Set<string>();
  private readonly users = new Set<string>();
  private opened = 0;
  private violation?: string;

  constructor(seed: number) {
    const random = (this.random = seededRandom(seed));
    this.hasUsers = random.chance(0.5);
    this.disk = new FaultyDisk(this.clock, random, this.seen, (record) => this.checkRecord(record));
    const versions = random.pick([[1], [1, 1], [1, 2], [1, 2]]);
    this.sites = versions.map((version) =>
      KeptWindow.site(version, random.chance(0.3) ? 'standby' : 'elected', this.clock, random),
    );
  }

  async run() {
    const { clock, random } = this;
    for (let count = 0; count < 3; count++) this.open(this.sites[0]);
    while (clock.now() < FAULTY_MS && !this.violation) {
      this.step();
      await this.advance(random.pick([0, 5, 40, 250, 400]));
    }
    this.disk.isFaulty = false;
    for (const site of this.sites) site.heal();
    await this.advance(SETTLING_MS, 2000);
    await this.checkEnding();
    assert(!this.violation, this.violation);
    return this;
  }

  private readonly check = (holds: boolean, violation: string) => {
    if (!holds) this.violation ??= violation;
  };

  /** The saver is asynchronous, so its microtasks run after each timer. It ends early once all is quiet. */
  private async advance(ms: number, atLeast = ms) {
    const { clock } = this;
    const start = clock.now();
    const isOver = () => clock.now() >= start + atLeast && this.isQuiet;
    do {
      clock.endTask();
      await endOfMicrotasks();
      clock.endTask();
    } while (!isOver() && clock.runNextTimer(start + ms));
  }

  private get isQuiet() {
    const isSaving = (site: Site) => site.host?.keeper.saver.isCurrent && !site.host.keeper.failure;
    return !this.disk.isFaulty && this.disk.isIdle && this.sitesInUse.every(isSaving);
  }

  private get sitesInUse() {
    return [...new Set([...this.awake].map(({ site }) => site))];
  }

  private step() {
    const { random, awake } = this;
    const host = random.pick(this.sites).host;
    const roll = random.float();
    if (roll < 0.7) {
      if (!host) return;
      if (roll < 0.45) this.act(host);
      else void this.flush(host);
    } else if (roll < 0.85) {
      if (awake.size > 1) this.remove(host ?? random.pick([...awake]));
    } else if (awake.size < 6 && !this.thaw()) {
      this.open(random.pick(this.sites));
    }
  }

  private open(site: Site) {
    const { clock, disk, seen } = this;
    const window = new KeptWindow(`window${this.opened++}`, site, { clock, disk, seen });
    this.awake.add(window);
    window.start();
    return window;
  }

  private thaw() {
    const window = this.random.chance(0.5) && this.frozen.shift();
    if (!window) return false;
    this.seen.thaw++;
    this.awake.add(window);
    window.start();
    return true;
  }

  private remove(window: KeptWindow) {
    const how = this.random.pick(['close', 'crash', 'freeze'] as const);
    this.awake.delete(window);
    if (how === 'crash') this.seen.crash++;
    if (how === 'freeze') this.frozen.push(window);
    window[how]();
  }

  private act(host: KeptWindow) {
    const id = `row ${this.madeAt.size};`;
    const before = host.account;
    this.madeAt.set(id, this.clock.now());
    const { account, isReset } = this.hasUsers
      ? nextAccount(before, id, this.random)
      : { account: withRow(before, id), isReset: false };
    if (account.user) this.users.add(account.user);
    if (before.user && account.user !== before.user) {
      // A guest's row may be in another host too, which need not know this user.
      const rows = before.rows.filter(({ owner }: any) => owner).map(({ id }: any) => id);
      const logout = { at: this.clock.now(), user: before.user, rows };
      this.logouts.push(logout);
      host.madeAsHost.logouts.push(logout);
    }
    host.madeAsHost.rows.push(id);
    host.setAccount(account, isReset);
  }

  /** A flush answers for what its own host has done. */
  private async flush(host: KeptWindow) {
    const rows = idsOf(host.account).filter((id) => host.madeAsHost.rows.includes(id));
    const logouts = [...host.madeAsHost.logouts];
    try {
      await host.flush();
    } catch {
      return false;
    }
    this.seen.flush++;
    for (const id of rows) this.flushed.add(id);
    for (const { user, rows } of logouts) {
      this.seen['stored logout']++;
      for (const text of [user, ...rows]) this.ended.add(text);
    }
    if (this.disk.record) this.checkRecord(this.disk.record);
    else this.check(rows.length === 0, 'a flushed row is lost: nothing is stored');
    return true;
  }

  private checkRecord(record: StoredState) {
    const { accounts, rollback } = statesIn(record);
    if (accounts.length > 1) this.seen['older copy']++;
    for (const account of accounts) {
      const ids = idsOf(account);
      checkAccount({ account }, 'the storage', this.check);
      this.check(new Set(ids).size === ids.length, 'the storage has a row twice');
    }
    // An upgrade takes the state of a rollback whole, as the one that was saved last.
    if (rollback) this.forgiveAllBut(idsOf(rollback));
    this.checkRows(accounts.flatMap(idsOf), 'the storage');

    const text = JSON.stringify(record);
    const revenant = [...this.ended].find((one) => text.includes(one));
    this.check(!revenant, `${revenant} is stored after its logout`);
  }

  private forgiveAllBut(ids: string[]) {
    for (const id of this.flushed) if (!ids.includes(id)) this.flushed.delete(id);
  }

  private checkRows(ids: string[], where: string) {
    const lost = [...this.flushed].find((id) => !ids.includes(id) && !this.mayHaveEnded(id));
    this.check(!lost, `${lost} was flushed, and is lost from ${where}`);
  }

  /**
   * A logout ends what was made before it. Where there are rivals, it also ends what a host made before it
   * heard of that logout, and a second user's login ends the first user.
   */
  private mayHaveEnded(id: string) {
    const hasRivals = this.sites.length > 1 || this.sites[0].hasServedUnread;
    if (hasRivals) return this.logouts.length > 0 || this.users.size > 1;
    return this.logouts.some(({ at }) => at >= this.madeAt.get(id)!);
  }

  private async checkEnding() {
    for (const { host } of this.sitesInUse) {
      let isSaved = false;
      if (host) void this.flush(host).then((result) => (isSaved = result));
      await this.advance(SETTLING_MS, 300);
      this.check(isSaved, 'a host cannot save on a sound disk');
    }
    for (const window of this.awake) window.close();
    this.awake.clear();
    await this.advance(SETTLING_MS, 300);

    const visitor = this.open(KeptWindow.site(2, 'elected', this.clock, this.random));
    visitor.site.heal();
    await this.advance(SETTLING_MS, 300);
    const account = visitor.site.host?.account ?? GUEST;
    checkAccount({ account }, 'the next visit', this.check);
    this.checkRows(idsOf(account), 'the next visit');
    visitor.close();
  }
}

const idsOf = (account: any): string[] => account.rows.map(({ id }: any) => id);
