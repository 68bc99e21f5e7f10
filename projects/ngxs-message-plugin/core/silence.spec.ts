import { describe, expect, it } from 'vitest';
import { VirtualClock } from '../test/virtual-clock';
import { SilenceTimer } from './silence';

function started() {
  const clock = new VirtualClock();
  const counts: number[] = [];
  const timer: SilenceTimer = new SilenceTimer(clock, () => counts.push(timer.beats));
  timer.start();
  return { clock, counts, timer };
}

describe('a silence timer', () => {
  it('counts the beats since the other end last spoke', () => {
    const { clock, counts, timer } = started();
    clock.advance(2500);
    timer.reset();
    clock.advance(1500);
    expect(counts).toEqual([1, 2, 1, 2]);
  });

  it('takes a long sleep for one beat', () => {
    const { clock, counts } = started();
    clock.sleep(3_600_000);
    clock.advance(0);
    expect(counts).toEqual([1]);
  });

  it('can be stopped from within a beat', () => {
    const clock = new VirtualClock();
    const timer: SilenceTimer = new SilenceTimer(clock, () => timer.stop());
    timer.start();
    clock.advance(5000);
    expect([timer.beats, clock.pendingTimers]).toEqual([1, 0]);
  });
});
