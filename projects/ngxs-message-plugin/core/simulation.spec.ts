import { describe, expect, it, vi } from 'vitest';
import { makeHostsForgetProgress } from '../test/forgetful-host';
import { Simulation } from '../test/simulation';
import { TakeoverSimulation } from '../test/takeover-simulation';
import { Mirror } from './child/mirror';
import { WriteLog } from './child/write-log';
import { Takeover } from './election/takeover';
import { GenerationTracker } from './generations/tracker';
import { Session } from './host/session';
import { LocalFieldsByPath } from './values/local-fields';

const { SEED, SCHEDULES = '1000' } = process.env;
const seeds = SEED ? [Number(SEED)] : Array.from({ length: Number(SCHEDULES) }, (_, seed) => seed);

function simulate(Kind: new (seed: number) => { run(): { seen: Record<string, number> } }) {
  return seeds.map((seed) => {
    try {
      return new Kind(seed).run().seen;
    } catch (cause) {
      throw new Error(`Replay with SEED=${seed}: ${(cause as Error).message}`, { cause });
    }
  });
}

describe.each([
  ['a host and its children on a faulty network', Simulation],
  ['tabs that elect a host', TakeoverSimulation],
])('%s', (_, Kind) => {
  it(`keep their promises over ${seeds.length} schedules`, { timeout: 600_000 }, () => {
    const runs = simulate(Kind);
    if (SEED) return;
    // Schedules that never met a case would prove nothing about it.
    for (const event of Object.keys(runs[0])) {
      expect(runs.filter((seen) => seen[event] > 0).length, event).toBeGreaterThan(
        runs.length / 10,
      );
    }
  });
});

/** One fault can break several promises, so this looks for a schedule that ends at the given one. */
function expectRed(Kind: Parameters<typeof simulate>[0], violation: RegExp) {
  const isRed = (seed: number) => {
    try {
      return !new Kind(seed).run();
    } catch (error) {
      return violation.test((error as Error).message);
    }
  };
  expect(seeds.some(isRed), String(violation)).toBe(true);
}

describe.skipIf(SEED)('the simulation itself', () => {
  it('goes red without deduplication', () => {
    const { accept } = Session.prototype;
    vi.spyOn(Session.prototype, 'accept').mockImplementation(function (this: Session, message) {
      if (message.actions.length > 0 && message.first < this['received']) {
        this['received'] = message.first;
      }
      return accept.call(this, message);
    });
    expectRed(Simulation, /action\d+ ran twice/);
  });

  it('goes red without gap detection', () => {
    const { takePatch } = Mirror.prototype;
    vi.spyOn(Mirror.prototype, 'takePatch').mockImplementation(function (this: Mirror, patch) {
      takePatch.call(this, { ...patch, base: this.seq });
    });
    expectRed(Simulation, /holds a state that no host had/);
  });

  it('goes red when a host forgets how far a writer has come', () => {
    makeHostsForgetProgress();
    expectRed(TakeoverSimulation, /counted twice/);
  });

  it.each([Simulation, TakeoverSimulation])(
    'goes red when a write is not sent again (%#)',
    (Kind) => {
      vi.spyOn(WriteLog.prototype, 'sendAgain').mockReturnValue();
      expectRed(Kind, /drifted|own undone/);
    },
  );

  it.each([Simulation, TakeoverSimulation])('goes red when a local field is sent (%#)', (Kind) => {
    const { omitFrom } = LocalFieldsByPath.prototype;
    vi.spyOn(LocalFieldsByPath.prototype, 'omitFrom').mockImplementation(function (
      this: LocalFieldsByPath,
      state: any,
    ) {
      const shared: any = omitFrom.call(this, state);
      return { ...shared, notes: { ...shared.notes, draft: 'sent' } };
    });
    expectRed(Kind, /a local field was sent/);
  });

  it.each([Simulation, TakeoverSimulation])(
    'goes red when a host takes what was made for another user (%#)',
    (Kind) => {
      vi.spyOn(GenerationTracker.prototype, 'isForAnotherUser').mockReturnValue(false);
      expectRed(Kind, /has a row of user .* under/);
    },
  );

  it('goes red when a successor ignores what the other tabs have', () => {
    const { take } = Takeover.prototype;
    vi.spyOn(Takeover.prototype, 'take').mockImplementation(function (
      this: Takeover,
      answer,
      from,
    ) {
      take.call(this, { ...answer, state: undefined }, from);
    });
    expectRed(TakeoverSimulation, /was then lost/);
  });
});
