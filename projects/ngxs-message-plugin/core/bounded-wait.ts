import type { Clock, Stop } from './clock';

/**
 * Resolves with whether the work has ended in time. The time is counted in steps, so that a page that
 * was busy with its own start does not blame the storage or its host.
 */
export function boundedWait(
  work: Promise<unknown>,
  ms: number,
  clock: Clock,
  stepMs = 250,
): Promise<boolean> {
  return new Promise((resolve) => {
    let stop: Stop;
    function wait(remaining: number): void {
      if (remaining <= 0) resolve(false);
      else stop = clock.after(stepMs, () => wait(remaining - stepMs));
    }
    wait(ms);
    void work.then(() => {
      stop();
      resolve(true);
    });
  });
}
