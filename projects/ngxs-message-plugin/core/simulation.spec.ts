import { describe, expect, it, vi } from 'vitest';
import { Simulation } from '../test/simulation';
import { Mirror } from './child/mirror';
import { Session } from './host/session';

const { SEED, SCHEDULES = '1000' } = process.env;
const seeds = SEED ? [Number(SEED)] : Array.from({ length: Number(SCHEDULES) }, (_, seed) => seed);

function simulate(seeds: number[]) {
  return seeds.map((seed) => {
    try {
      return new Simulation(seed).run().seen;
    } catch (cause) {
      throw new Error(`Replay with SEED=${seed}: ${(cause as Error).message}`, { cause });
    }
  });
}

describe('a host and its children on a faulty network', () => {
  it(`keep their promises over ${seeds.length} schedules`, { timeout: 600_000 }, () => {
    const runs = simulate(seeds);
    if (SEED) return;
    for (const ending of ['done', 'failed', 'cancelled', 'timeout', 'host-lost'] as const) {
      expect(runs.filter((seen) => seen[ending] > 0).length, ending).toBeGreaterThan(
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
    expect(() => simulate(seeds)).toThrow(/SEED=\d+: action\d+ ran twice/);
  });

  it('goes red without gap detection', () => {
    const { takePatch } = Mirror.prototype;
    vi.spyOn(Mirror.prototype, 'takePatch').mockImplementation(function (this: Mirror, seq, delta) {
      if (seq > this.seq) this['applied'] = seq - 1;
      takePatch.call(this, seq, delta);
    });
    expect(() => simulate(seeds)).toThrow(/SEED=\d+: .*holds a state that no host had/);
  });
});
