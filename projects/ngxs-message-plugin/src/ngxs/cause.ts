import type { Dispatch } from './store-rules';

/** Knows whose plugins or handlers are running at this moment. */
export class Cause {
  current?: Dispatch;

  during<T>(dispatch: Dispatch | undefined, work: () => T): T {
    const outer = this.current;
    this.current = dispatch;
    try {
      return work();
    } finally {
      this.current = outer;
    }
  }
}
