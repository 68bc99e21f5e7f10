import { createRemoteJWKSet, customFetch, type JWTVerifyGetKey } from 'jose';
import { type Logger, toLoggable } from '../monitoring/log';
import { hasUsableKey } from './usable-keys';

/** After this the set is fetched again, which is how a withdrawn key stops working. */
const FRESH_MS = 600_000;

/** Known keys are used for this long after the key server last answered. */
const USABLE_MS = 6 * 3_600_000;

/** Anyone can send a token with an unknown key, and must not be able to flood the key server. */
const COOLDOWN_MS = 5000;

/** With no keys at all, every peer is waiting for the key server's return. */
const URGENT_COOLDOWN_MS = 1000;

/** The keys of a JWKS URL. jose fetches and reads them, but its cache would not outlast an outage. */
export class KeySet {
  private readonly remote: ReturnType<typeof createRemoteJWKSet>;
  private fetchedAt = -Infinity;
  private triedAt = -Infinity;
  private hasUsableKey = false;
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

  /** Why no token can pass, if none can. */
  get problem(): string | undefined {
    if (this.admitsAnyone) return undefined;
    return this.failure ? toLoggable(this.failure).message : 'The key set is not fetched yet.';
  }

  /**
   * Fetches the keys now and whenever they are due, until the returned function is called. A relay that
   * is not healthy gets no peers, so it cannot wait for a peer to cause the next try.
   */
  keepFresh(log: Logger): () => void {
    const fetchIfDue = (): void => {
      if (this.isDue) void this.fetch(log);
    };
    const timer = setInterval(fetchIfDue, URGENT_COOLDOWN_MS).unref();
    fetchIfDue();
    return () => clearInterval(timer);
  }

  /** Throws when there are no keys to trust. */
  async current(log?: Logger): Promise<JWTVerifyGetKey> {
    if (this.isDue) {
      const fetching = this.fetch(log);
      // In a known outage nobody waits for the next attempt to fail.
      if (!this.failure || !this.admitsAnyone) await fetching;
    }
    if (!this.admitsAnyone) throw this.failure as Error;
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

  private get admitsAnyone(): boolean {
    return this.hasUsableKey && this.age <= USABLE_MS;
  }

  private get isDue(): boolean {
    return this.age > FRESH_MS || !this.hasUsableKey;
  }

  private fetch(log?: Logger): Promise<void> | undefined {
    const cooldown = this.admitsAnyone ? COOLDOWN_MS : URGENT_COOLDOWN_MS;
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
      this.hasUsableKey = await hasUsableKey(this.remote.jwks()?.keys ?? []);
      this.fetchedAt = performance.now();
      if (!this.hasUsableKey) throw new Error('it lists no public key that can verify a token');
      this.failure = undefined;
    } catch (cause) {
      const reason = toLoggable(cause).message;
      const isNews = !this.failure || toLoggable(this.failure.cause).message !== reason;
      const usableForMs = this.admitsAnyone ? Math.round(USABLE_MS - this.age) : 0;
      this.failure = new Error('The key server failed', { cause });
      if (isNews) log?.error({ reason, usableForMs }, 'the key server failed');
    }
    this.triedAt = performance.now();
  }
}
