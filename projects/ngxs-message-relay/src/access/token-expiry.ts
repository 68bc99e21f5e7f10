import { MAX_INT32 } from '../limits/limits';
import type { Grant } from './authorize';

const MOST_NOTICE_MS = 60_000;
export const LEAST_PAUSE_MS = 500;

/** Asks a peer for a fresh token in good time, again and again, and ends it if none comes. */
export class Expiry {
  private timer?: NodeJS.Timeout;
  private expiresAt?: number;

  /** @param ask is left out for a peer that cannot answer */
  constructor(
    private readonly expire: () => void,
    private readonly ask?: () => void,
  ) {}

  /** Returns in how many ms it will ask, unless that is as it was. */
  set({ expiresAt, claims }: Grant): number | undefined {
    if (expiresAt === this.expiresAt) return undefined;
    this.stop();
    this.expiresAt = expiresAt;
    if (expiresAt === undefined) return MAX_INT32;
    // A token is good for a while past its `exp`, but only on account of clocks.
    const exp = Number(claims?.['exp']) * 1000;
    const left = (exp > Date.now() && exp < expiresAt ? exp : expiresAt) - Date.now();
    const pause = left - Math.min(left / 3, MOST_NOTICE_MS);
    this.wait(expiresAt, pause);
    return Math.round(Math.min(Math.max(pause, LEAST_PAUSE_MS), MAX_INT32));
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private wait(expiresAt: number, pause: number): void {
    const left = expiresAt - Date.now();
    const delay = this.ask ? Math.min(Math.max(pause, LEAST_PAUSE_MS), left) : left;
    this.timer = setTimeout(
      () => {
        if (Date.now() >= expiresAt) return this.expire();
        this.ask?.();
        this.wait(expiresAt, (expiresAt - Date.now()) / 2);
      },
      Math.min(delay, MAX_INT32),
    );
  }
}
