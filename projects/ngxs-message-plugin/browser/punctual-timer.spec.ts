import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { afterPunctually } from './punctual-timer';

// Fake timers that nobody advances stand for those of a hidden tab.
beforeEach(() => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  vi.stubGlobal('document', { visibilityState: 'hidden' });
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

const wait = (ms: number) => new Promise<void>((resolve) => afterPunctually(ms, resolve));

it('a short wait in a hidden tab ends though timers do not run, unless it was stopped', async () => {
  const [run, stopped] = [vi.fn(), vi.fn()];
  afterPunctually(1, run);
  afterPunctually(1, stopped)();
  await wait(20);
  vi.runAllTimers();
  expect([run.mock.calls.length, stopped.mock.calls.length]).toEqual([1, 0]);
});

it.each<[string, number, () => unknown]>([
  ['a visible tab', 1, () => vi.stubGlobal('document', { visibilityState: 'visible' })],
  ['a wait of a second', 1000, () => undefined],
])('%s uses a timer alone', (_, ms, prepare) => {
  prepare();
  const waitAsync = vi.spyOn(Atomics as any, 'waitAsync');
  const run = vi.fn();
  afterPunctually(ms, run);
  vi.advanceTimersByTime(ms);
  expect([run.mock.calls.length, waitAsync.mock.calls.length]).toEqual([1, 0]);
});

it('a browser with no such wait uses the timer', () => {
  vi.stubGlobal('Atomics', {});
  const run = vi.fn();
  afterPunctually(5, run);
  vi.advanceTimersByTime(5);
  expect(run).toHaveBeenCalledOnce();
});
