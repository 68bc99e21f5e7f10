import { describe, expect, it, vi } from 'vitest';
import { makeHostsForgetProgress } from '../../test/forgetful-host';
import { CrashSimulation, ReloadSimulation } from '../../test/log-simulation';
import { Log } from './log';
import { Mirror } from './mirror';
import { WriteLog } from './write-log';

type Kind = typeof CrashSimulation | typeof ReloadSimulation;

// A schedule with a storage takes several times as long as one of the other simulations.
const { SEED, SCHEDULES = '1000' } = process.env;
const count = Math.ceil(Number(SCHEDULES) / 8);
const seeds = SEED ? [Number(SEED)] : Array.from({ length: count }, (_, seed) => seed);

describe.each([
  ['children of a server that crashes', CrashSimulation],
  ['tabs that reload, with a host that is blocked at times', ReloadSimulation],
])('%s', (_, Simulation: Kind) => {
  it(`lose no write in silence over ${seeds.length} schedules`, { timeout: 600_000 }, async () => {
    const runs: Record<string, number>[] = [];
    for (const seed of seeds) {
      try {
        runs.push((await new Simulation(seed).run()).seen);
      } catch (cause) {
        throw new Error(`Replay with SEED=${seed}: ${(cause as Error).message}`, { cause });
      }
    }
    if (SEED) return;
    // Schedules that never met a case would prove nothing about it.
    for (const event of Object.keys(runs[0])) {
      const meeting = runs.filter((seen) => seen[event] > 0);
      expect(meeting.length, event).toBeGreaterThan(runs.length / 10);
    }
  });
});

async function expectRed(Simulation: Kind, violation: RegExp) {
  for (let seed = 0; seed < 100; seed++) {
    const message = await new Simulation(seed).run().then(
      () => '',
      (error: Error) => error.message,
    );
    if (violation.test(message)) return;
  }
  expect.fail(`No schedule ended with ${violation}.`);
}

describe.skipIf(SEED)('the oracle', { timeout: 120_000 }, () => {
  it('goes red when a child forgets what is only confirmed', async () => {
    vi.spyOn(Mirror.prototype, 'saved', 'get').mockImplementation(function (this: Mirror) {
      return this.history.progress;
    });
    await expectRed(CrashSimulation, /was flushed, and is lost/);
  });

  it('goes red when a lost action is not reported', async () => {
    vi.spyOn(Log.prototype, 'addAction').mockReturnValue();
    await expectRed(CrashSimulation, /action \d+ (is misreported|was flushed)/);
  });

  it.each([CrashSimulation, ReloadSimulation])(
    'goes red when a host forgets how far a writer has come (%#)',
    async (Simulation) => {
      makeHostsForgetProgress();
      await expectRed(Simulation, /counted twice/);
    },
  );

  it('goes red when no tab carries what another has left behind', async () => {
    vi.spyOn(WriteLog.prototype, 'carry').mockReturnValue();
    await expectRed(ReloadSimulation, /is lost in silence/);
  });
});
