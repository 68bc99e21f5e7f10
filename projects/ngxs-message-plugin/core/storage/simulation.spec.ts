import { describe, expect, it, vi } from 'vitest';
import { FaultyDisk } from '../../test/faulty-disk';
import { StorageSimulation } from '../../test/storage-simulation';
import { GenerationTracker } from '../generations/tracker';
import { Replica } from './replica';
import { RunningStore } from './running-store';
import { TimedStorage } from './timed-storage';

const { SEED, SCHEDULES = '700' } = process.env;
/** Schedules that meet a rare race: a save from before a login, a closing host's merge, and stale reads. */
const RARE_SEEDS = [288, 989, 1141, 2167];
const firstSeeds = Array.from({ length: Number(SCHEDULES) }, (_, seed) => seed);
const seeds = SEED ? [Number(SEED)] : [...new Set([...firstSeeds, ...RARE_SEEDS])];

it(`hosts on a faulty storage keep their promises over ${seeds.length} schedules`, async () => {
  const runs: Record<string, number>[] = [];
  const failures: string[] = [];
  for (const seed of seeds) {
    try {
      runs.push((await new StorageSimulation(seed).run()).seen);
    } catch (error) {
      failures.push(`Replay with SEED=${seed}: ${(error as Error).message}`);
    }
  }
  expect(failures).toEqual([]);
  if (SEED) return;
  // Schedules that never met a case would prove nothing about it.
  for (const event of Object.keys(runs[0])) {
    expect(runs.filter((seen) => seen[event] > 0).length, event).toBeGreaterThan(runs.length / 10);
  }
}, 600_000);

/** A planted fault may show only in a late schedule, so `SCHEDULES` does not shorten the search. */
const MOST_SCHEDULES_TO_GO_RED = 700;

async function expectRed(violation: RegExp) {
  for (let seed = 0; seed < MOST_SCHEDULES_TO_GO_RED; seed++) {
    const error = await new StorageSimulation(seed).run().catch((error: Error) => error);
    if (error instanceof Error && violation.test(error.message)) return;
  }
  expect.fail(`No schedule has ended with ${violation}.`);
}

describe.skipIf(SEED)('the storage simulation itself', { timeout: 120_000 }, () => {
  it('goes red when a write replaces a record that its host has not read', async () => {
    const disk: any = FaultyDisk.prototype;
    const { write } = disk;
    vi.spyOn(disk, 'write').mockImplementation(function (this: FaultyDisk, record) {
      return write.call(this, record, this.record?.revision);
    });
    await expectRed(/was flushed, and is lost/);
  });

  it('goes red when a failed write counts as saved', async () => {
    const { write } = TimedStorage.prototype;
    vi.spyOn(TimedStorage.prototype, 'write').mockImplementation(function (
      this: TimedStorage,
      update,
    ) {
      return write.call(this, update).catch(() => true);
    });
    await expectRed(/was flushed, and is lost/);
  });

  it('goes red when a successor trusts a state that its last host never compared', async () => {
    const { inherit } = RunningStore.prototype;
    vi.spyOn(RunningStore.prototype, 'inherit').mockImplementation(function (
      this: RunningStore,
      inherited,
    ) {
      const tookOverAt = { term: 1, seq: Infinity };
      inherit.call(this, { ...inherited, status: { ...inherited.status, tookOverAt } });
    });
    await expectRed(/was flushed, and is lost/);
  });

  it('goes red when a host that has stepped down takes a record in', async () => {
    const { takeIn } = Replica.prototype;
    vi.spyOn(Replica.prototype, 'takeIn').mockImplementation(function (this: Replica, ...call) {
      this.isRetired = false;
      return takeIn.apply(this, call);
    });
    await expectRed(/was flushed, and is lost/);
  });

  it("goes red when a host ignores the storage's generations", async () => {
    vi.spyOn(Replica.prototype as any, 'generationsIn').mockReturnValue({ latest: 0, slices: [] });
    await expectRed(/is stored after its logout/);
  });

  it('goes red when users are not told apart', async () => {
    vi.spyOn(GenerationTracker.prototype, 'endsUser').mockReturnValue(false);
    await expectRed(/has a row of user .* under/);
  });
});
