import { MAX_INT32 } from '../limits/limits';

/** A sleep that can be cut short. A ring with no sleeper ends the next sleep, so none is missed. */
export class Alarm {
  private hasRung = false;
  private wake?: () => void;

  async sleep(ms: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      timer = setTimeout(resolve, Math.max(0, Math.min(ms, MAX_INT32)));
      if (this.hasRung) setImmediate(resolve);
    });
    clearTimeout(timer);
    this.wake = undefined;
    this.hasRung = false;
  }

  /** The sleeper wakes in a task of its own, when whatever rang has finished. */
  ring(): void {
    if (this.hasRung) return;
    this.hasRung = true;
    if (this.wake) setImmediate(this.wake);
  }
}
