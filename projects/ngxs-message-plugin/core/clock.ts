export type Stop = () => void;

/** All the time that host and child know of, so that a simulation can supply its own. */
export interface Clock {
  /** Milliseconds that never run backwards. */
  now(): number;
  /** Runs at the end of the current task. Unlike a timer, a hidden tab does not delay it. */
  defer(run: () => void): void;
  after(ms: number, run: () => void): Stop;
}

export const systemClock: Clock = {
  now: () => performance.now(),
  // `queueMicrotask` crosses into the browser's own code, which costs ten times as much.
  defer: (run) => void Promise.resolve().then(run),
  after(ms, run) {
    const timer = setTimeout(run, ms);
    return () => clearTimeout(timer);
  },
};
