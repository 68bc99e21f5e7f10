import { describe, expect, it, vi } from 'vitest';
import { Simulation } from '../test/simulation';
import { TakeoverSimulation } from '../test/takeover-simulation';
import { Mirror } from './child/mirror';
import { Takeover } from './election/takeover';
import { Session } from './host/session';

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

describe.skipIf(SEED)('the simulation itself', () => {
  it('goes red without deduplication', () => {
    const { accept } = Session.prototype;
    vi.spyOn(Session.prototype, 'accept').mockImplementation(function (this: Session, message) {
      if (message.actions.length > 0 && message.first < this['received']) {
        this['received'] = message.first;
      }
      return accept.call(this, message);
    });
    expect(() => simulate(Simulation)).toThrow(/SEED=\d+: action\d+ ran twice/);
  });

  it('goes red without gap detection', () => {
    const { takePatch } = Mirror.prototype;
    vi.spyOn(Mirror.prototype, 'takePatch').mockImplementation(function (this: Mirror, patch) {
      takePatch.call(this, { ...patch, base: this.seq });
    });
    expect(() => simulate(Simulation)).toThrow(/SEED=\d+: .*holds a state that no host had/);
  });

  it('goes red when a successor ignores what the other tabs have', () => {
    const { take } = Takeover.prototype;
    vi.spyOn(Takeover.prototype, 'take').mockImplementation(function (
      this: Takeover,
      answer,
      from,
    ) {
      take.call(this, { ...answer, state: undefined }, from);
    });
    expect(() => simulate(TakeoverSimulation)).toThrow(/SEED=\d+: .*was then lost/);
  });
});
