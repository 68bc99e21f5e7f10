import { createRemoteJWKSet, customFetch, type JWTVerifyGetKey } from 'jose';
import { type Logger, toLoggable } from '../monitoring/log';

/** After this the set is fetched again, which is how a withdrawn key stops working. */
const FRESH_MS = 600_000;

/** Known keys are used for this long after the key server last answered. */
const USABLE_MS = 6 * 3_600_000;

/** Anyone can send a token with an unknown key, and must not be able to flood the key server. */
const COOLDOWN_MS = 5000;

/** The keys of a JWKS URL. jose fetches and reads them, but its cache would not outlast an outage. */
export class KeySet {
  private readonly remote: ReturnType<typeof createRemoteJWKSet>;
  private fetchedAt = -Infinity;
  private triedAt = -Infinity;
  private failure?: Error;
  private fetching?: Promise<void>;

  constructor(url: string) {
    if (!URL.canParse(url)) throw new TypeError(`The JWKS URL "${url}" is not a URL.`);
    this.remote = createRemoteJWKSet(new URL(url), {
      cacheMaxAge: Infinity,
      cooldownDuration: Infinity,
      async [customFetch](address, init) {
        const response = await fetch(address, init);
        if (response.status === 200) return response;
        await response.body?.cancel();
        throw new Error(`it answered with status ${response.status}`);
      },
    });
  }

  /** Throws when there are no keys to trust. */
  async current(log?: Logger): Promise<JWTVerifyGetKey> {
    if (this.age > FRESH_MS) {
      const fetching = this.fetch(log);
      // In a known outage nobody waits for the next attempt to fail.
      if (!this.failure || this.age > USABLE_MS) await fetching;
    }
    if (this.age > USABLE_MS) throw this.failure as Error;
    return this.remote;
  }

  /** Call it for a token that no key fits. Returns whether the set is now the key server's latest. */
  async refresh(log?: Logger): Promise<boolean> {
    const askedAt = performance.now();
    await this.fetch(log);
    return this.fetchedAt >= askedAt;
  }

  private get age(): number {
    return performance.now() - this.fetchedAt;
  }

  private fetch(log?: Logger): Promise<void> | undefined {
    // With no keys at all, every peer is waiting for the key server's return.
    const cooldown = this.age > USABLE_MS ? COOLDOWN_MS / 5 : COOLDOWN_MS;
    if (!this.fetching && performance.now() - this.triedAt >= cooldown) {
      this.fetching = this.reload(log).finally(() => {
        this.fetching = undefined;
      });
    }
    return this.fetching;
  }

  private async reload(log?: Logger): Promise<void> {
    try {
      await this.remote.reload();
      this.fetchedAt = performance.now();
      this.failure = undefined;
    } catch (cause) {
      this.failure = new Error('The key server failed', { cause });
      const usableForMs = Math.round(Math.max(0, USABLE_MS - this.age));
      log?.error({ reason: toLoggable(cause).message, usableForMs }, 'the key server failed');
    }
    this.triedAt = performance.now();
  }
}
