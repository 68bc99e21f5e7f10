import { randomUUID } from 'node:crypto';
import { CLOSE, Refusal, ROOM_HAS_HOST } from './protocol';
import type { Redis } from './redis-client';

/*
 * The one-host rule across relays. A host holds a key in Redis, which its relay renews.
 *
 * - The key of a relay that died runs out. The same host may take it over before then.
 * - A relay that cannot renew a key cuts its host off before another could be let in.
 * - A Redis that restarts has forgotten its keys, so for a moment only renewals are served.
 */

const LEASE_MS = 6000;
const RENEW_MS = 1000;
const GRACE_MS = 1500;

/** Sets the key unless its value starts with anything but ARGV[2]. */
const ACQUIRE = `
  local holder = redis.call('GET', KEYS[1])
  if holder and string.sub(holder, 1, #ARGV[2]) ~= ARGV[2] then return 0 end
  redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[3])
  return 1`;

const RELEASE = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

interface Lease {
  readonly key: string;
  /** The host's id, and then what tells this socket from its others. */
  readonly value: string;
  readonly lost: () => void;
  renewedAt: number;
}

export class HostLeases {
  private readonly held = new Set<Lease>();
  private readonly timer = setInterval(() => this.renewAll(), RENEW_MS).unref();
  private graceUntil = 0;

  constructor(private readonly redis: Redis) {
    redis.on('ready', () => this.renewAll());
    redis.once('error', () =>
      redis.on('ready', () => (this.graceUntil = performance.now() + GRACE_MS)),
    );
  }

  /** Returns how to give the lease up, or throws a `Refusal`. */
  async take(key: string, id: string, lost: () => void): Promise<() => void> {
    const lease = { key, value: `${id} ${randomUUID()}`, lost, renewedAt: performance.now() };
    const acquired = lease.renewedAt < this.graceUntil ? undefined : await this.acquire(lease, id);
    if (acquired === undefined) throw new Refusal(CLOSE.unavailable, 'It is waiting for Redis.');
    if (!acquired) throw ROOM_HAS_HOST;
    this.held.add(lease);
    return () => {
      this.held.delete(lease);
      // If this fails, the key runs out by itself.
      this.redis.eval(RELEASE, { keys: [key], arguments: [lease.value] }).catch(() => undefined);
    };
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private renewAll(): void {
    for (const lease of this.held) void this.renew(lease);
  }

  private async renew(lease: Lease): Promise<void> {
    const askedAt = performance.now();
    const isLapsing = askedAt - lease.renewedAt > LEASE_MS - 1.5 * RENEW_MS;
    const acquired = isLapsing ? false : await this.acquire(lease, lease.value);
    if (acquired) lease.renewedAt = askedAt;
    else if (acquired === false && this.held.has(lease)) lease.lost();
  }

  /** Nothing, when Redis gives no answer. */
  private acquire({ key, value }: Lease, holder: string): Promise<boolean | undefined> {
    return this.redis
      .eval(ACQUIRE, { keys: [key], arguments: [value, holder, String(LEASE_MS)] })
      .then(
        (reply) => reply === 1,
        () => undefined,
      );
  }
}
