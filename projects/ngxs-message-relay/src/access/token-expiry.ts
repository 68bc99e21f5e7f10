import { MAX_INT32 } from '../limits/limits';
import type { Grant } from './authorize';

const MAX_NOTICE_MS = 60_000;
export const MIN_RENEWAL_INTERVAL_MS = 500;

/**
 * Asks a peer for a fresh token before the old one expires, and ends the connection if none comes. With
 * a token that is good for 90 s, it asks after 60 s, then at 75 s, at 82.5 s, and so on.
 */
export class TokenExpiry {
  private timer?: NodeJS.Timeout;
  private expiresAt?: number;

  /** @param askForToken is left out for a peer that cannot answer */
  constructor(
    private readonly expire: () => void,
    private readonly askForToken?: () => void,
  ) {}

  /** Returns the ms until the peer will be asked, or nothing if the expiry has not changed. */
  schedule({ expiresAt, claims }: Grant): number | undefined {
    if (expiresAt === this.expiresAt) return undefined;
    this.stop();
    this.expiresAt = expiresAt;
    if (expiresAt === undefined) return MAX_INT32;
    // A token is good for a while past its `exp`, but only on account of clocks.
    const exp = Number(claims?.['exp']) * 1000;
    const remaining = (exp > Date.now() && exp < expiresAt ? exp : expiresAt) - Date.now();
    const pause = remaining - Math.min(remaining / 3, MAX_NOTICE_MS);
    this.wait(expiresAt, pause);
    return Math.round(Math.min(Math.max(pause, MIN_RENEWAL_INTERVAL_MS), MAX_INT32));
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private wait(expiresAt: number, pause: number): void {
    const remaining = expiresAt - Date.now();
    const delay = this.askForToken
      ? Math.min(Math.max(pause, MIN_RENEWAL_INTERVAL_MS), remaining)
      : remaining;
    this.timer = setTimeout(
      () => {
        if (Date.now() >= expiresAt) return this.expire();
        this.askForToken?.();
        this.wait(expiresAt, (expiresAt - Date.now()) / 2);
      },
      Math.min(delay, MAX_INT32),
    );
  }
}
